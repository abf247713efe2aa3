"""Settings for tests: a throwaway home, and fast password hashing."""

import atexit
import os
import shutil
import tempfile

os.environ["UPRIVER_HOME"] = tempfile.mkdtemp(prefix="upriver-tests-")
atexit.register(shutil.rmtree, os.environ["UPRIVER_HOME"], ignore_errors=True)

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Scanning the static folders anew for each test client would take longer than most tests.
WHITENOISE_AUTOREFRESH = True
