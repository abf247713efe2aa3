import os
import secrets
from pathlib import Path

from filelock import FileLock


def stored_secret_key(home: Path) -> str:
    """Read the install's key, generating it on first use."""
    path = home / "secret-key"
    if path.exists() and (key := path.read_text().strip()):
        return key
    # Two processes that start at once must end up with the same key.
    with FileLock(home / "secret-key.lock"):
        path.touch(mode=0o600)
        if not path.read_text().strip():
            with path.open("w") as file:
                file.write(secrets.token_urlsafe(50))
                file.flush()
                os.fsync(file.fileno())
        return path.read_text().strip()
