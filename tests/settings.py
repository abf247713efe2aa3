"""Settings for tests: a throwaway home, database and queues, and fast password hashing."""

import atexit
import os
import shutil
import tempfile
import uuid

os.environ["UPRIVER_HOME"] = tempfile.mkdtemp(prefix="upriver-tests-")
atexit.register(shutil.rmtree, os.environ["UPRIVER_HOME"], ignore_errors=True)
os.environ["UPRIVER_DAILY_FITS"] = "0"
_RUN = f"test_upriver_{uuid.uuid4().hex[:12]}"
os.environ["UPRIVER_BROKER_PREFIX"] = f"{_RUN}:"

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES, UPRIVER_HOME  # noqa: E402

_database = DATABASES["default"]
if _database["ENGINE"].endswith("sqlite3"):
    # A file rather than memory, so that a real server can open it too.
    _database["TEST"] = {"NAME": str(UPRIVER_HOME / "test.sqlite3")}
    _database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    _database["TEST"] = {"NAME": _RUN}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Scanning the static folders anew for each test client would take longer than most tests.
WHITENOISE_AUTOREFRESH = True
