import time
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from config.backup.archive import is_backup
from config.backup.writing import backup_folder, dated_name, save_backup
from fieldforms.errors import Refused
from fieldforms.management.base import UpriverCommand

QUIET_SECONDS = 2


class Command(UpriverCommand):
    help = "Save the whole installation in one file, and print its path. Upriver may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--output",
            type=Path,
            metavar="PATH",
            help="a file, or a folder to put a dated one in (default: backups/ in the home folder)",
        )

    def handle(self, *args: Any, output: Path | None, **options: Any) -> None:
        path = output or backup_folder()
        if path.is_dir():
            path /= dated_name()
        if path.exists() and not is_backup(path):
            raise Refused(f"{path} exists and is not a backup. Choose another name.")
        self._spoke_at = time.monotonic()
        try:
            manifest = save_backup(path=path, progress=self._report)
        except OSError as error:
            raise Refused(f"Cannot write {path}: {error.strerror}.") from None
        self.say(f"Backed up {manifest.rows:,} rows.")
        self.stdout.write(str(path))

    def _report(self, rows: int) -> None:
        if time.monotonic() - self._spoke_at > QUIET_SECONDS:
            self.say(f"{rows:,} rows so far...")
            self._spoke_at = time.monotonic()
