"""Past years' daily estimates and daily counts by species, as ADF&G keeps them."""

import datetime
import re
from collections.abc import Iterable
from typing import Any

from fieldforms.definitions import Field
from fieldforms.errors import Refused
from fieldforms.fish_kinds import YEAR
from fieldforms.importers.fish_cells import code
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, Scope, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.series import Days
from fieldforms.importers.table import ColumnKey, FileTable, Row, column_letter
from fieldforms.kinds import Choice, Day, Real, Species, shown
from fieldforms.models.past_series import SeriesKind
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import CATALOGUE, species_code, species_name

FISH = Real(-10_000_000, 10_000_000)
UNDOCUMENTED = "undocumented"
METHODS = {"v": "visual", "s": "sonar", "0": "interpolated", "n": UNDOCUMENTED}
METHODS |= {name: name for name in METHODS.values()}
# Lets 29 February be read before its year is known.
LEAP_YEAR = 2000

DATE = Column("date", ("day",))
ESTIMATES = Shape(
    [
        DATE,
        Column("daily", ("estimate",), repeats=True),
        Column("method", ("code",), required=False),
        Column("year", required=False),
    ]
)
COUNTS = (DATE, Column("year", required=False))


def _dated(row: Row) -> tuple[int, str]:
    """A row's season and date. A spreadsheet gives `1-Jul` the year in which it was opened."""
    year = row.value("year", YEAR)
    day = datetime.date.fromisoformat(row.required("date", Day(), year))
    if year is None or (day.year == year + 1 and day.month <= 3):
        return year or day.year, day.isoformat()
    return year, _in_year(row, day, year)


def _in_year(row: Row, day: datetime.date, year: int) -> str:
    try:
        return day.replace(year=year).isoformat()
    except ValueError:
        raise row.bad(f"{year} has no 29 February.", "date") from None


def _years(table: FileTable) -> dict[int, int]:
    """The year over each Daily column; none in a table with a row for each day of each year."""
    columns = table.positions("daily")
    for cells in reversed(table.above):
        over = {index: code(cells[index]) if index < len(cells) else "" for index in columns}
        years = {i: int(text) for i, text in over.items() if re.fullmatch(r"(19|2[01])\d\d", text)}
        if not years:
            continue
        if lacking := [index for index in columns if index not in years]:
            raise Refused(f"{table.name}: column {column_letter(lacking[0])} has no year above it.")
        if twice := [year for year in years.values() if list(years.values()).count(year) > 1]:
            raise Refused(f"{table.name}: the year {twice[0]} stands over two columns.")
        return years
    if len(columns) > 1:
        raise Refused(f"{table.name} has no row of years above its Daily columns.")
    return {}


def _estimate(job: Job, row: Row, column: ColumnKey, beside: ColumnKey) -> list[Any] | None:
    fish, text = row.value(column, FISH), code(row.text(beside) or "").lower()
    if text not in METHODS and (text or fish is not None):
        if re.search("[a-z]", text):
            raise row.bad(f"{shown(text)} is not a method code (v, s, 0 or n).", beside)
        title = "Stray numbers, ignored" if text else "No method code: taken as undocumented"
        job.report.note(title, f"{row.place(beside)} {text}".strip(), WARNING)
    return None if fish is None else [fish, METHODS.get(text, UNDOCUMENTED)]


def _check_title(job: Job, table: FileTable, species: str) -> None:
    words = re.findall(r"[a-z]+", " ".join(map(" ".join, table.above)).lower())
    named = CATALOGUE.keys() & set(words) - {"other"}
    if named and species not in named:
        item = f"{table.name} is titled {species_name(min(named))}, not {species_name(species)}."
        job.report.note("Is this the right species?", item, WARNING)


def read_estimates(job: Job) -> Iterable[Proposal]:
    species, table = job.options["species"], job.table(job.files["file"][0], ESTIMATES)
    days = Days(job, SeriesKind.DAILY, lambda value: f"{value[0]:g} ({value[1]})")
    if species not in _known_species(job):
        raise Refused({"species": f"{shown(species)} is not a species of {job.station()}."})
    years, codes = _years(table), table.positions("cum") + table.positions("code")
    _check_title(job, table, species)
    months: list[int] = []

    def across(row: Row) -> None:
        day = datetime.date.fromisoformat(row.required("date", Day(), LEAP_YEAR))
        months.append(day.month)
        past_new_year = months[0] >= 9 and day.month <= 4
        cells = {}
        for index, year in years.items():
            if value := _estimate(job, row, index, index + 1 if index + 1 in codes else "method"):
                cells[species, year, _in_year(row, day, year + past_new_year)] = value
        days.add(row, cells)

    def down(row: Row) -> None:
        if value := _estimate(job, row, "daily", codes[0] if codes else "method"):
            days.add(row, {(species, *_dated(row)): value})

    list(job.each(table, across if years else down))
    _check_new_year(job, days)
    days.store()
    return ()


def _check_new_year(job: Job, days: Days) -> None:
    """Without a year column, a run that crosses New Year is filed as the halves of two."""
    for key, dates in days.read.items():
        january = days.read.get(key._replace(year=key.year + 1), {})
        if f"{key.year}-12-31" in dates and f"{key.year + 1}-01-01" in january:
            item = (
                f"{key.year} into {key.year + 1}. Add a column “year” with each run's first year."
            )
            job.report.note("A run seems to be split at New Year", item, WARNING)


def _known_species(job: Job) -> set[str]:
    listed = (SeasonSettings.of(season).species for season in job.station().seasons.all())
    return set(CATALOGUE).union(*listed)


def read_counts(job: Job) -> Iterable[Proposal]:
    known, columns = _known_species(job), dict[str, int]()
    shape = Shape(COUNTS, also_reads=lambda heading: species_code(heading) in known)
    table, days = job.table(job.files["file"][0], shape), Days(job, SeriesKind.COUNTS)
    for index, heading in enumerate(table.headings):
        if (species := species_code(heading)) in columns:
            raise Refused(f"{table.name} has two columns for {species}. Remove one.")
        if species in known:
            columns[species] = index
        elif heading and index not in table.columns.values():
            job.report.note("Columns that were not read", f"{table.name}: {heading[:40]}")
    if not columns:
        raise Refused(f"{table.name} has no column headed with a species, such as “coho”.")

    def read(row: Row) -> None:
        year, day = _dated(row)
        counts = {(name, year, day): row.value(index, FISH) for name, index in columns.items()}
        days.add(row, {cell: count for cell, count in counts.items() if count is not None})

    list(job.each(table, read))
    days.store()
    return ()


add_layout(
    Layout(
        "history",
        "Past daily estimates",
        "One species' daily passage in past years, for the run-timing model and the forecast.",
        read_estimates,
        files=(FileInput("file", "Estimates", "Two columns for each year.", positional=True),),
        options=(Option("species", "Species", Species(), "The file's species.", required=True),),
        scope=Scope.STATION,
        order=70,
        template=lambda species: [
            Field("date", "Date", Day(), required=True),
            Field("estimate", "The day's passage", FISH, unit="fish"),
            Field("method", "Method", Choice({name: name.title() for name in METHODS.values()})),
        ],
    )
)
add_layout(
    Layout(
        "species-counts",
        "Past counts by species",
        "Daily counts of each species in past years, which show when each one runs.",
        read_counts,
        files=(FileInput("file", "Counts", "Day, year and each species.", positional=True),),
        scope=Scope.STATION,
        order=71,
        template=lambda species: [
            Field("date", "Date", Day(), required=True),
            *(Field(name, f"{species_name(name)} count", FISH, unit="fish") for name in species),
        ],
    )
)
