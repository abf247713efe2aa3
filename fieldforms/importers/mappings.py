"""A station remembers how files with certain headings were read."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from typing import Any

from fieldforms.importers.fitting import Sample
from fieldforms.importers.grids import ROWS_SEARCHED, join_headings, tidy
from fieldforms.importers.job import Job
from fieldforms.importers.vocabulary import column_key, phrases
from fieldforms.models import Station
from fieldforms.models.imports import FileMapping, Import

# These follow from a file's headings, and hold for any file that has the same.
OF_THE_HEADINGS = phrases(
    "columns, ignore, fill_down, read_as, date_order, decimal, length_unit, age_notation, encoding"
)
# These say what a file is of. They hold only for one that is also named alike.
OF_THE_FILE = ("species", "where", "value", "event", "site", "bank", "method", "location", "sheet")
_OF_THE_DAY = re.compile(r"\s*(date|day|year|season|time|hour)\s*=", re.IGNORECASE)


def signature(headings: Iterable[str]) -> str:
    keys = sorted(filter(None, map(column_key, headings)))
    return hashlib.sha256("|".join(keys).encode()).hexdigest()


def _name_pattern(name: str) -> str:
    """A file's name without its date. A lone digit may number a crew or an event, and stays."""
    undated = re.sub(
        r"\d{1,4}([-_. ]\d{1,2}[-_. ]\d{1,4})|\d\d?[-_.]\d\d?|\d{2,}| ?\(\d\)", "", name
    )
    return column_key(undated)[:255]


def remember(job: Job, done: Import) -> None:
    """Called once the import is stored."""
    station = Station.objects.filter(code=(job.options.get("station") or "").lower()).first()
    mappings = {
        signature(reading.headings): FileMapping(
            station=station,
            batch=done,
            signature=signature(reading.headings),
            name_pattern=_name_pattern(reading.file_name),
            layout=reading.layout,
            options=_lasting(reading.options),
        )
        for reading in job.readings
        if station
    }
    FileMapping.objects.bulk_create(mappings.values())


def _lasting(options: Mapping[str, Any]) -> dict[str, Any]:
    lasting = dict(options)
    for name in ("value", "where"):
        lasting[name] = [pair for pair in options.get(name) or () if not _OF_THE_DAY.match(pair)]
    return {name: lasting[name] for name in (*OF_THE_HEADINGS, *OF_THE_FILE) if lasting.get(name)}


def recall(sample: Sample) -> FileMapping | None:
    """The latest import that stands of a file with these headings, and best of one named alike."""
    rows = (cells for grid in sample.grids() for cells in join_headings(grid)[:ROWS_SEARCHED])
    signatures = {signature(tidy(cells)) for cells in rows if len(cells) > 1}
    standing = FileMapping.objects.filter(
        station=sample.station, signature__in=signatures, batch__undone_at=None
    ).order_by("pk")
    if named_alike := standing.filter(name_pattern=_name_pattern(sample.upload.name)).last():
        return named_alike
    if found := standing.last():
        found.options = {k: v for k, v in found.options.items() if k in OF_THE_HEADINGS}
    return found
