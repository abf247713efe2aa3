"""The backup file: a ZIP of a manifest and a JSON Lines file per table. See docs/deployment.md."""

import base64
import datetime
import decimal
import hashlib
import json
import uuid
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from django.utils.duration import duration_iso_string

from fieldforms.errors import Refused

FORMAT = "upriver-backup"
VERSION = 1
MANIFEST = "manifest.json"
# What a file that was cut short, altered or never a backup can raise while it is read.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError)
_UNSUPPORTED = (NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class ArchivedTable:
    model: str
    columns: list[str]
    rows: int
    sha256: str


@dataclass(frozen=True)
class Manifest:
    upriver: str
    created_at: str
    # Each as "app.name".
    migrations: list[str]
    tables: list[ArchivedTable]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)

    def __str__(self) -> str:
        return f"{self.rows:,} rows, saved at {self.created_at} by Upriver {self.upriver}"


def _member(model: str) -> str:
    return f"tables/{model}.jsonl"


def _spell(value: object) -> str:
    """In full, and as the field's `to_python` reads it. Django's encoder drops microseconds."""
    match value:
        case datetime.date() | datetime.time():
            return value.isoformat()
        case datetime.timedelta():
            return duration_iso_string(value)
        case uuid.UUID() | decimal.Decimal():
            return str(value)
        case bytes() | memoryview():
            return base64.b64encode(value).decode()
    raise TypeError(f"A backup cannot hold a {type(value).__name__}.")


def write_table(
    archive: zipfile.ZipFile, model: str, columns: list[str], rows: Iterable[Sequence[Any]]
) -> ArchivedTable:
    encode = json.JSONEncoder(default=_spell, separators=(",", ":")).encode
    digest, count = hashlib.sha256(), 0
    with archive.open(_member(model), "w", force_zip64=True) as member:
        for row in rows:
            line = f"{encode(row)}\n".encode()
            member.write(line)
            digest.update(line)
            count += 1
    return ArchivedTable(model, columns, count, digest.hexdigest())


def write_manifest(archive: zipfile.ZipFile, manifest: Manifest) -> None:
    content = {"format": FORMAT, "version": VERSION, **asdict(manifest)}
    archive.writestr(MANIFEST, json.dumps(content, indent=1))


class Backup:
    """An open backup file."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self.name = archive, name
        with _reading(name, "its manifest"):
            content = json.loads(archive.read(MANIFEST)) if MANIFEST in archive.namelist() else {}
            if not isinstance(content, dict) or content.get("format") != FORMAT:
                raise Refused(f"{name} is not an Upriver backup.")
            if content["version"] > VERSION:
                raise Refused(f"{name} was made by a later Upriver. Upgrade this one first.")
            self.manifest = Manifest(
                upriver=content["upriver"],
                created_at=content["created_at"],
                migrations=[str(name) for name in content["migrations"]],
                tables=[ArchivedTable(**table) for table in content["tables"]],
            )

    def rows(self, table: ArchivedTable) -> Iterator[list[Any]]:
        with _reading(self.name, table.model):
            yield from map(json.loads, self._lines(table))

    def verify_checksums(self) -> None:
        for table in self.manifest.tables:
            with _reading(self.name, table.model):
                for _ in self._lines(table):
                    pass

    def _lines(self, table: ArchivedTable) -> Iterator[bytes]:
        digest, count = hashlib.sha256(), 0
        with self._archive.open(_member(table.model)) as member:
            for line in member:
                digest.update(line)
                count += 1
                yield line
        if (count, digest.hexdigest()) != (table.rows, table.sha256):
            raise ValueError("its checksum does not match")


@contextmanager
def open_backup(path: Path) -> Iterator[Backup]:
    try:
        archive = zipfile.ZipFile(path)
    except (*_UNREADABLE, *_UNSUPPORTED):
        raise Refused(f"{path.name} is not an Upriver backup, or was cut short.") from None
    with archive:
        yield Backup(archive, path.name)


def is_backup(path: Path) -> bool:
    """Finished datasets, workbooks and Word files are zips too."""
    if not path.is_file():
        return False
    try:
        with open_backup(path):
            return True
    except Refused:
        return False


@contextmanager
def _reading(name: str, part: str) -> Iterator[None]:
    try:
        yield
    except Refused:
        raise
    except (*_UNREADABLE, *_UNSUPPORTED, OSError) as error:
        raise Refused(f"{name} is damaged: cannot read {part} ({error}).") from None
