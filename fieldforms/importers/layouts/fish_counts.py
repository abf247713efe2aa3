"""ADF&G's public Fish Counts, as a station's past daily estimates."""

import json
from collections.abc import Iterable
from typing import Any

from fieldforms.errors import Refused
from fieldforms.fish_kinds import YEAR
from fieldforms.importers.counts.rows import FISH
from fieldforms.importers.counts.words import UNDOCUMENTED
from fieldforms.importers.files import Upload, decode
from fieldforms.importers.fish_cells import code
from fieldforms.importers.fitting import LayoutFit, Sample, Strength
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, Scope, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.series import Days
from fieldforms.importers.table import FileTable, Row, heading_key
from fieldforms.importers.vocabulary import read_species, species_named
from fieldforms.kinds import Choice, Day, Text, shown
from fieldforms.models.past_series import SeriesKind
from fieldforms.species import CATALOGUE, species_code

SHAPE = Shape(
    [
        Column("date", ("count date",)),
        Column("count", ("fish count",)),
        Column("species", required=False),
        Column("species id", required=False),
        Column("year", required=False),
        Column("location", ("count location",), required=False),
    ],
    also_reads=lambda heading: heading_key(heading) == "countlocationid",
    species_of=lambda name: species_named(name.split("-")[0]) or read_species(name),
)


def _table(job: Job, upload: Upload) -> FileTable:
    """The JSON's COLUMNS are row 1. The same columns are read from a CSV or a workbook."""
    text = "" if upload.is_zip else decode(upload, job.hints.encoding)[0]
    if not text.lstrip().startswith(("{", "[")):
        return job.table(upload, SHAPE)
    try:
        whole = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"{upload.name}, line {error.lineno}, column {error.colno}"
        raise Refused(f"{place}: this is not JSON ({error.msg}). Download it again.") from None
    except (ValueError, RecursionError):
        whole = None
    parts = {key.upper(): part for key, part in whole.items()} if isinstance(whole, dict) else {}
    rows: list[Any] = (
        [parts.get("COLUMNS"), *parts["DATA"]] if isinstance(parts.get("DATA"), list) else []
    )
    if not rows or not all(isinstance(row, list) for row in rows):
        raise Refused(f"{upload.name} lacks the COLUMNS and the rows of DATA of Fish Counts.")
    grid = [["" if cell is None else str(cell) for cell in row] for row in rows]
    return job.table_of(upload.name, grid, SHAPE)


def _species(row: Row) -> str:
    """A name may go on to its run, as in `Sockeye - Late Run`."""
    name, number = row.text("species") or "", code(row.text("species id") or "")
    for spelling in (name, *name.replace("-", " ").split()[:1], number):
        if (species := species_code(spelling)) in CATALOGUE:
            return species
    raise row.bad(f"{shown(name or number)} is not a known species.", "species")


def read(job: Job) -> Iterable[Proposal]:
    tables = [_table(job, upload) for upload in job.files["file"]]
    wanted, method = job.options["location"], job.options["method"] or UNDOCUMENTED
    named = (row.text("location") for table in tables for row in table.rows)
    places = {place.lower(): place for place in named if place}
    if wanted.lower() not in places if wanted else len(places) > 1:
        listed = "; ".join(sorted(places.values())[:20])
        raise Refused(f"These counts are of {listed or 'no location'}. Choose with --location.")
    days = Days(job, SeriesKind.DAILY, lambda value: f"{value[0]:g} ({value[1]})")

    def add(row: Row) -> None:
        if wanted and (row.text("location") or "").lower() != wanted.lower():
            job.report.skip(row, "of another location")
        elif (count := row.value("count", FISH)) is None:
            job.report.skip(row, "no count")
        else:
            year = row.value("year", YEAR)
            day = row.required("date", Day(), year)
            days.add(row, {(_species(row), year or int(day[:4]), day): [count, method]})

    for table in tables:
        list(job.each(table, add))
    days.store()
    for place in [wanted] if wanted else places.values():
        job.report.note("Location", f"{place}, stored as the history of {job.station()}")
    return ()


def fit(sample: Sample) -> LayoutFit | None:
    top = sample.text[:2000].upper()
    if top.lstrip().startswith("{") and '"COLUMNS"' in top and "FISHCOUNT" in top:
        return LayoutFit(Strength.CERTAIN, "it is the JSON of ADF&G's Fish Counts")
    table = sample.table(SHAPE)
    is_download = table is not None and table.has("count location") and table.has("fish count")
    return sample.fit(SHAPE, certain=True) if is_download else None


add_layout(
    Layout(
        "fish-counts",
        "Fish Counts",
        "Past years' daily counts from ADF&G's public Fish Counts, as JSON.",
        read,
        files=(FileInput("file", "Counts", "One file or several.", positional=True, many=True),),
        options=(
            Option("location", "Location", Text(), "For files that hold several."),
            Option(
                "method",
                "Counted by",
                Choice({"visual": "Tower or weir", "sonar": "Sonar"}),
                "The files do not say. Blank stores the method as undocumented.",
            ),
        ),
        scope=Scope.STATION,
        order=74,
        fit=fit,
    )
)
