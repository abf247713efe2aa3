"""A backup each day. It goes by age and not by the clock, since a camp's laptop is off at night."""

import time
from pathlib import Path

from django.conf import settings

from config.backup.writing import DRAFT_SUFFIX, backup_folder, dated_name, save_backup
from fieldforms.models import Station

KIND = "daily"
DAY_SECONDS = 24 * 60 * 60


def kept() -> list[Path]:
    """Newest first."""
    return sorted(backup_folder().glob(f"{KIND}-*.zip"), reverse=True)


def is_due() -> bool:
    # An emptied database must not push the good backups out.
    if not settings.UPRIVER_DAILY_BACKUPS or not Station.objects.exists():
        return False
    return not any(map(_is_recent, kept()))


def make() -> None:
    for draft in backup_folder().glob(f".*{DRAFT_SUFFIX}"):
        if not _is_recent(draft):
            draft.unlink(missing_ok=True)
    path = backup_folder() / dated_name(KIND)
    save_backup(path=path)
    earlier = [each for each in kept() if each != path]
    for old in earlier[settings.UPRIVER_DAILY_BACKUPS - 1 :]:
        old.unlink(missing_ok=True)


def _is_recent(path: Path) -> bool:
    # A file from the future means that the clock was once wrong.
    return abs(time.time() - path.stat().st_mtime) < DAY_SECONDS
