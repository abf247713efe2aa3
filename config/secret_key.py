import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def stored_secret_key(home: Path) -> str:
    """Read the install's key, generating it on first use."""
    path = home / "secret-key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        # A link never replaces its target, so two processes starting at once share one key.
        with suppress(FileExistsError):
            os.link(draft.name, path)
        os.unlink(draft.name)
    return path.read_text().strip()
