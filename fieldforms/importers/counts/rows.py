"""Reads each cell of fish, with all that its row and its heading say of it."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from shlex import quote
from typing import TypeVar

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.counts import words
from fieldforms.importers.counts.dating import ColumnYears, RowYears
from fieldforms.importers.counts.headings import Series, find_series
from fieldforms.importers.job import Job
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, FileTable, Row
from fieldforms.importers.vocabulary import species_mentioned
from fieldforms.kinds import Real, YesNo, shown
from fieldforms.species import species_name

T = TypeVar("T")
FISH = Real(-10_000_000, 10_000_000)
HOURS = Real(0, 24)
_HOUR = re.compile(r"(\d\d?) ?([ap]m)?")
_RANGE = re.compile(r"\s*(?:[-–]|to)\s*")


@dataclass(frozen=True, slots=True)
class Count:
    row: Row
    # The words that tell its column from others of such fish. None where the row is one fish.
    column: tuple[str, ...] | None
    species: str
    year: int
    date: str
    time: datetime.time | None
    # None for a blank, which is not zero.
    fish: float | None
    direction: str | None
    is_jack: bool
    type: words.CountType
    hours_lost: float | None


class CountReader:
    """For one table that has `headings.SHAPE`."""

    def __init__(self, job: Job, table: FileTable, listed: Collection[str] = ()) -> None:
        self.job, self.table = job, table
        table.columns = {n: at for n, at in table.columns.items() if at not in table.ignored}
        self.series = find_series(table, job.options, listed)
        if table.columns.get("count") not in self.series:
            table.columns.pop("count", None)
        table.read.update(self.series)
        self._check_species()
        self.calendar = ColumnYears(table) if any(s.year for s in self.series.values()) else None
        self.years = None if self.calendar and self._all_have_years() else RowYears(job, table)

    def _all_have_years(self) -> bool:
        return all(series.year for series in self.series.values())

    def _check_species(self) -> None:
        table, given = self.table, self.job.options.get("species")
        titles = " ".join(cell for cells in table.above for cell in cells)
        if self.series and all(series.species for series in self.series.values()):
            return
        if "species" not in table.columns:
            named = species_mentioned(f"{table.name} {titles}")
            example = named.pop() if len(named) == 1 else "NAME"
            raise Refused(
                f"{table.name} has no column of species, and none headed with one. If all its "
                f"rows are of one species, name it with --species {example}."
            )
        if table.source(table.columns["species"]) is None and given:
            check_title(self.job, table, given)

    def counts(self) -> list[Count]:
        return [count for own in self.job.each(self.table, self._counts) for count in own]

    def other_days(self) -> dict[tuple[int, str, str | None], Row]:
        """By year, date and method: where the rows that `--species` left out show counting."""
        days = {}
        for row in self.table.other_species if self.years else ():
            with suppress(BadRow):
                said = self._type(row)
                has_fish = not self.series or any(_fish(row, at) is not None for at in self.series)
                if self.years and has_fish and said.kind == words.PASSED and not said.partial:
                    days[*self.years.of(row), said.method] = row
        return days

    def _counts(self, row: Row) -> list[Count]:
        if not self.series:
            cells: dict[int | None, tuple[Series, float | None]] = {None: (Series(), 1)}
        else:
            cells = {at: (each, _fish(row, at)) for at, each in self.series.items()}
        if row.text("date") is None and all(fish is None for _, fish in cells.values()):
            return []
        counts = (self._count(row, at, *cell) for at, cell in cells.items())
        return [count for count in counts if count]

    def _count(self, row: Row, at: int | None, series: Series, fish: float | None) -> Count | None:
        species, maturity = series.species, series.maturity
        if species is None:
            named = _read(row, "species", words.species_and_maturity)
            if named is None:
                if fish:
                    raise row.empty("species")
                return None
            species, maturity = named[0], maturity or named[1]
        maturity = maturity or _read(row, "maturity", words.read_maturity)
        if maturity == words.YOUNG:
            self.job.report.skip(row, "juveniles and kelts are no part of an escapement", WARNING)
            return None
        if series.year and self.calendar:
            if not fish and not _is_in_year(self.calendar, row, series.year):
                return None
            year, date = series.year, self.calendar.date(row, series.year)
        else:
            assert self.years
            year, date = self.years.of(row)
        direction = series.direction or _read(row, "direction", words.read_direction)
        if fish and direction is None and "direction" in self.table.columns:
            raise row.bad(
                "It has no direction. If a blank means up, add --value direction=up.", "direction"
            )
        count_type = words.CountType(series.method, series.kind).joined(self._type(row))
        time = _read(row, "time", _read_time)
        is_jack = maturity == words.JACK
        column = None if at is None else series.rest
        lost = _hours_lost(row)
        return Count(
            row, column, species, year, date, time, fish, direction, is_jack, count_type, lost
        )

    def _type(self, row: Row) -> words.CountType:
        is_tight = _read(row, "fish_tight", YesNo().clean) is not False
        found = words.CountType(partial=not is_tight)
        for column in ("method", "count_type"):
            text = spellings.word(row.text(column) or "")
            if re.fullmatch(r"[\d.,-]+", text) and text != "0":
                self.job.report.note(
                    "Stray numbers, ignored", f"{row.place(column)} {text}", WARNING
                )
            elif said := _read(row, column, words.read_count_type):
                found = found.joined(said)
        return found


def _fish(row: Row, at: int) -> float | None:
    fish: float | None = row.value(at, FISH, unit="fish")
    return fish


def _hours_lost(row: Row) -> float | None:
    lost: float | None = row.value("hours_lost", HOURS)
    counted: float | None = row.value("hours_counted", HOURS)
    if lost is None and counted is not None:
        return max((1 if row.text("time") else 24) - counted, 0)
    return lost


def _is_in_year(calendar: ColumnYears, row: Row, year: int) -> bool:
    """Every column has a cell for 29 February."""
    try:
        calendar.date(row, year)
    except BadRow:
        return False
    return True


def _read(row: Row, column: str, read: Callable[[str], T]) -> T | None:
    text = row.text(column)
    try:
        return None if text is None else read(text)
    except ValueError as error:
        heading = row.table.headings[row.table.columns[column]]
        ways = f"Choose the rows to read with --where {quote(f'{heading}=VALUE')}"
        if column != "species":
            ways += f", or if the column makes no difference, add --ignore {quote(heading)}"
        raise row.bad(f"{error} {ways}.", column) from None


def _read_time(text: str) -> datetime.time:
    """Also an hour by itself, or the start of `06:00-07:00`. Hours may run from 1 to 24."""
    start = text if spellings.time_in(text) else _RANGE.split(text)[0]
    if re.fullmatch(r"24(:?00(:00)?)?", spellings.word(start)):
        return datetime.time(0)
    if found := _HOUR.fullmatch(spellings.word(start)):
        start = f"{found[1]}:00 {found[2] or ''}".strip()
    return spellings.read_time(start)


def check_title(job: Job, table: FileTable, species: str) -> None:
    named = species_mentioned(" ".join(cell for cells in table.above for cell in cells))
    if named and species not in named:
        item = f"{table.name} is titled {species_name(min(named))}, not {species_name(species)}."
        job.report.note("Is this the right species?", item, WARNING)


def check_is_a_log(table: FileTable, counts: list[Count]) -> None:
    """With no column of fish each row is one, unless its count may be under an unknown heading."""
    days = Counter((count.species, count.date) for count in counts)
    times = [count.time for count in counts if count.time]
    are_hours = len(times) > 1 and not any(time.minute or time.second for time in times)
    is_like_a_log = "direction" in table.columns or times or max(days.values(), default=0) > 1
    used = table.read | table.ignored | set(table.columns.values())
    numbers = {}
    for at in sorted(set(range(table.width)) - used):
        cells = [row.cells[at] for row in table.rows if not spellings.is_missing(row.cells[at])]
        are_whole = all(re.fullmatch(r"-?\d[\d,]*", spellings.word(text)) for text in cells)
        if cells and are_whole and not spellings.is_numbering(cells):
            numbers[at] = cells
    # A fish's length is never this small.
    suspects = [at for at, cells in numbers.items() if are_hours or min(map(len, cells)) == 1]
    if suspects or not is_like_a_log:
        heading = next((table.headings[at] for at in (*suspects, *numbers)), "HEADING")
        raise Refused(
            f"{table.name} has no column headed {shown('count')}, with a species or with a year. "
            f"Name the one with each row's own fish with --column {quote(f'count={heading}')}, or "
            "if each row is one fish, say so with --value count=1."
        )
