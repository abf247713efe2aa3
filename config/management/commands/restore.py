from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import DatabaseError, OperationalError

from config.backup.archive import open_backup
from config.backup.restoring import restore, verify
from fieldforms.errors import Refused
from fieldforms.management.base import UpriverCommand


class Command(UpriverCommand):
    help = "Check a backup, and load it into this installation. Stop Upriver first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a file from `upriver backup`")
        parser.add_argument(
            "--replace",
            action="store_true",
            help="replace the data that are here, after saving them in backups/",
        )
        parser.add_argument("--dry-run", action="store_true", help="only check the file")

    def handle(self, *args: Any, file: Path, replace: bool, dry_run: bool, **options: Any) -> None:
        with open_backup(file) as backup:
            if dry_run:
                verify(backup)
                self.say(f"{file.name} is sound: {backup.manifest}.")
                return
            try:
                restore(backup=backup, replace=replace, say=self.say)
            except OperationalError:
                raise
            except DatabaseError as error:
                raise Refused(
                    f"Cannot use the database ({error}). If it is damaged, move upriver.sqlite3 "
                    "and its -wal and -shm files aside, or name an empty database, and try again."
                ) from None
        self.say(
            "Restored. Tablets will resend what this backup lacks. Accounts and tokens are as they "
            "were then: enrol newer tablets again, and repeat any revocation made since."
        )
