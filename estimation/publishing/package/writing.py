"""Writes the package. The same season gives the same bytes: nothing in it tells the time."""

import hashlib
import json
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import IO, Any

from django.conf import settings

from estimation.engine import registry
from estimation.engine.tables import Column, Row, Table
from estimation.publishing.exports.orders import NotReady, path_in_package
from estimation.publishing.exports.registry import Order, Shelf
from estimation.publishing.exports.tabular import Coded, tables_of
from estimation.publishing.exports.writers import read_back, write_csv
from estimation.publishing.package import context, photos
from estimation.publishing.package.logs import json_text, plain
from estimation.publishing.package.reading import CHECKSUMS, DESCRIPTOR, FORMAT, FORMAT_VERSION
from estimation.publishing.releases.wording import summary
from fieldforms.models import Season
from fieldforms.models.releases import Release

RELEASE_FIELDS = ("number", "revision", "at", "author", "note", "outstanding", "changes")
_MEDIA = {"csv": "text/csv", "json": "application/json", "md": "text/markdown", "jpg": "image/jpeg"}
DATA_MAP = Table(
    "data-map",
    "Data map",
    "A row for each column of each table.",
    (
        Column("file", "text", "File", "The table's path in the package."),
        Column("column", "text", "Column", "The column's name."),
        Column("type", "text", "Type", "text, integer, number, date or boolean."),
        Column("label", "text", "Label", "Its label on Upriver's pages."),
        Column("unit", "text", "Unit", "Its unit."),
        Column("meaning", "text", "Meaning", "What it holds."),
        Column("codes", "text", "Codes", "Each code and what it stands for."),
    ),
)
ANALYSES = Table(
    "analyses",
    "Analyses",
    "A row for each analysis that gave results.",
    (
        Column("analysis", "text", "Analysis", "Its name."),
        Column("version", "integer", "Version", "Raised whenever its method changes."),
        Column("about", "text", "About", "What it computes."),
        Column("tables", "text", "Tables", "The result tables that it gives."),
    ),
)


def data_map(path: str, table: Table) -> Iterator[Row]:
    for column in table.columns:
        codes = column.codes if isinstance(column, Coded) else {}
        yield {
            "file": path,
            "column": column.name,
            "type": column.kind,
            "label": column.label,
            "unit": column.unit,
            "meaning": column.meaning,
            "codes": "; ".join(f"{code} = {label}" for code, label in codes.items()),
        }


class _Archive:
    def __init__(self, file: IO[bytes]) -> None:
        self.zip = zipfile.ZipFile(file, "w")
        self.resources: list[dict[str, Any]] = []
        self.digests: dict[str, str] = {}

    def write(self, path: str, pieces: Iterable[bytes]) -> int:
        member, digest = zipfile.ZipInfo(path), hashlib.sha256()
        member.compress_type = zipfile.ZIP_DEFLATED
        member.create_system, member.external_attr = 3, 0o644 << 16
        with self.zip.open(member, "w") as out:
            for piece in pieces:
                out.write(piece)
                digest.update(piece)
        self.digests[path] = digest.hexdigest()
        return member.file_size

    def add(self, path: str, title: str, pieces: Iterable[bytes], **details: Any) -> None:
        size = self.write(path, pieces)
        stem, _, kind = path.rpartition(".")
        self.resources.append(
            {
                "name": stem.replace("/", "-").lower(),
                "path": path,
                "title": title,
                "format": kind,
                "mediatype": _MEDIA[kind],
                **({} if kind == "jpg" else {"encoding": "utf-8"}),
                "bytes": size,
                "hash": f"sha256:{self.digests[path]}",
                **details,
            }
        )

    def add_table(self, path: str, table: Table, rows: Iterable[Row]) -> None:
        self.add(
            path,
            table.title,
            write_csv(table, rows),
            description=table.description,
            profile="tabular-data-resource",
            dialect={"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "header": True},
            schema={"fields": [_field(column) for column in table.columns], "missingValues": [""]},
        )


def _field(column: Column) -> dict[str, Any]:
    field: dict[str, Any] = {
        "name": column.name,
        "type": "string" if column.kind == "text" else column.kind,
        "title": column.label,
        "description": column.meaning,
    }
    codes = dict(column.codes) if isinstance(column, Coded) else {}
    return field | {key: value for key, value in (("unit", column.unit), ("codes", codes)) if value}


def write_package(order: Order) -> Iterator[bytes]:
    season = order.season
    release = season.releases.get(number=season.last_release) if season.is_final else None
    file = tempfile.TemporaryFile()  # noqa: SIM115
    archive = _Archive(file)
    with archive.zip:
        _add_tables(archive, order)
        for name, title, items in (
            ("history", "Imported series of past years", context.history(season)),
            ("other-seasons", "What is read from other seasons", context.other_seasons(season)),
            ("fits", "Model fits, with their seeds and diagnostics", context.fits(season)),
        ):
            archive.add(f"context/{name}.json", title, [json_text(items).encode()], type="json")
        _add_methods(archive, order)
        archive.add("README.md", "About this dataset", [_readme(season, release).encode()])
        descriptor = _descriptor(season, release) | {"resources": archive.resources}
        text = json.dumps(descriptor, indent=1, ensure_ascii=False, default=plain)
        archive.write(DESCRIPTOR, [text.encode()])
        sums = [f"{digest}  {path}\n".encode() for path, digest in archive.digests.items()]
        archive.write(CHECKSUMS, sums)
    if not Season.objects.filter(pk=season.pk, revision=season.revision).exists():
        file.close()
        raise NotReady("The season changed while the package was being written. Try again.")
    return read_back(file)


def _add_tables(archive: _Archive, order: Order) -> None:
    mapped: list[Row] = []
    for export, table, rows in tables_of(order, Shelf.RECORDS, Shelf.RESULTS, Shelf.REVIEW):
        archive.add_table(path_in_package(export), table, rows)
        mapped += data_map(path_in_package(export), table)
    if pictured := photos.rows(order.season):
        archive.add_table(photos.TABLE_PATH, photos.TABLE, pictured)
        mapped += data_map(photos.TABLE_PATH, photos.TABLE)
        for row in pictured:
            title = f"Photo of {row['form']} {row['record_id']}"
            archive.add(row["file"], title, [photos.content(row)])
    archive.add_table("data-map.csv", DATA_MAP, mapped)


def _add_methods(archive: _Archive, order: Order) -> None:
    rows = [
        {
            "analysis": each.name,
            "version": each.version,
            "about": " ".join((import_module(each.compute.__module__).__doc__ or "").split()),
            "tables": ", ".join(table.name for table in used),
        }
        for each in registry.analyses().values()
        if (used := [table for table in each.tables if order.results.rows(table)])
    ]
    archive.add_table("methods/analyses.csv", ANALYSES, rows)
    for page in sorted(Path(settings.METHODS_FOLDER).glob("*.md")):
        text = page.read_text(encoding="utf-8")
        archive.add(f"methods/{page.name}", text.partition("\n")[0].strip("# "), [text.encode()])


def _software() -> dict[str, str]:
    versions = {"upriver": settings.UPRIVER_VERSION}
    for name in ("numpy", "scipy", "pandas", "numpyro"):
        try:
            versions[name] = version(name)
        except PackageNotFoundError:
            continue
    return versions


def _descriptor(season: Season, release: Release | None) -> dict[str, Any]:
    station = season.station
    return {
        "profile": "data-package",
        "name": f"{station.code}-{season.year}",
        "title": f"{season}: salmon escapement data ({season.data_status})",
        "version": f"{release.number}.0.0" if release else "0.0.0-preliminary",
        "created": (release.at if release else season.changed_at).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "upriver": {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "software": _software(),
            "station": {"code": station.code, "name": station.name, "time_zone": station.time_zone},
            "year": season.year,
            "data_status": season.data_status,
            "revision": season.revision,
            "inputs": sorted(season.input_revisions),
            "release": release and {name: getattr(release, name) for name in RELEASE_FIELDS},
        },
    }


def _readme(season: Season, release: Release | None) -> str:
    status = summary(release) if release else ["Preliminary: records and estimates may change."]
    lines = "\n".join(f"- {line}" for line in status)
    return f"""# {season} ({season.data_status})

{lines}

Written by Upriver {settings.UPRIVER_VERSION}. `upriver import package FILE` loads it, and computes
its estimates afresh.

| path | holds |
|---|---|
| `records/` | The records that count, a table for each form. |
| `results/` | The estimates. `season.csv` has each species' escapement. |
| `season/` | Settings, sites, flags, conflicts, and every edit, also of voided records. |
| `photos/` | Any photos of records. `season/photos.csv` says which is of which. |
| `context/` | The past years, other seasons and model fits that the estimates rest on. |
| `methods/` | The methods, with their sources, and each analysis's version. |
| `data-map.csv` | Each column's meaning, unit and codes. |
| `{DESCRIPTOR}` | The same for programs, as a Frictionless Data Package. |
| `{CHECKSUMS}` | Checksums, for `sha256sum --check`. |

Tables are UTF-8. An empty cell is missing, which is not zero. Dates and hours are the station's own
({season.station.time_zone}), and audit times are UTC. Text that starts with `=`, `+`, `-` or `@`
has an apostrophe put before it, so that no spreadsheet runs it.
"""
