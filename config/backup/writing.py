"""Making a backup, while others go on writing."""

import os
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.db import Error, connection, models
from django.utils import timezone

from config import __version__
from config.backup.archive import ArchivedTable, Manifest, open_backup, write_manifest, write_table
from config.backup.schema import Model, Schema, fields_of
from fieldforms.errors import Refused

# Told how many rows are done, after each table.
Progress = Callable[[int], None]
DRAFT_SUFFIX = ".partial"


def backup_folder() -> Path:
    folder = Path(settings.UPRIVER_HOME) / "backups"
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def dated_name(kind: str = "upriver") -> str:
    return f"{kind}-{timezone.now():%Y%m%dT%H%M%SZ}.zip"


def save_backup(*, path: Path, progress: Progress | None = None) -> Manifest:
    """The file appears whole, on disk and read back, or not at all. Only its owner can read it."""
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}", suffix=DRAFT_SUFFIX)
    draft = Path(name)
    try:
        with open(handle, "wb") as file:
            manifest = write_backup(file=file, progress=progress)
            file.flush()
            os.fsync(file.fileno())
        with open_backup(draft) as backup:
            backup.verify_checksums()
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    _sync_folder(path.parent)
    return manifest


def write_backup(*, file: IO[bytes], progress: Progress | None = None) -> Manifest:
    with _snapshot(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        began, schema = timezone.now(), Schema.of_database()
        if not schema.migrations:
            raise Refused("There is no database to back up. Check UPRIVER_HOME and DATABASE_URL.")
        tables = []
        for label, model in schema.saved.items():
            tables.append(_copy(archive, label, model))
            if progress:
                progress(sum(table.rows for table in tables))
        created_at = began.isoformat(timespec="seconds")
        manifest = Manifest(__version__, created_at, schema.migrations, tables)
        write_manifest(archive, manifest)
    return manifest


def _copy(archive: zipfile.ZipFile, label: str, model: Model) -> ArchivedTable:
    fields = fields_of(model)
    holds_files = any(isinstance(field, models.BinaryField) for field in fields.values())
    rows = model._base_manager.order_by("pk").values_list(*fields)
    return write_table(archive, label, list(fields), rows.iterator(1 if holds_files else 200))


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every read sees one moment. Not `atomic`, which on SQLite would hold up all writers."""
    postgres = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute("BEGIN ISOLATION LEVEL REPEATABLE READ" if postgres else "BEGIN DEFERRED")
        try:
            yield
        finally:
            with suppress(Error):
                cursor.execute("ROLLBACK")


def _sync_folder(folder: Path) -> None:
    """Make the new name outlast a power failure. Windows neither needs nor allows this."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
