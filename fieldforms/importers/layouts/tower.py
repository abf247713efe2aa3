"""Tower sheets: a row for each day and shift, and a column for each hour of the shift."""

import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from fieldforms.definitions import Field, Values
from fieldforms.errors import Refused
from fieldforms.importers.files import Upload
from fieldforms.importers.fitting import LayoutFit, Sample, Strength
from fieldforms.importers.job import SET_UP, Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import INFO, WARNING
from fieldforms.importers.spellings import POINT, number_readings
from fieldforms.importers.table import BadRow, FileTable, Row, heading_key
from fieldforms.importers.vocabulary import species_mentioned, words_in
from fieldforms.kinds import Day, Text, Whole, shown
from fieldforms.models import Season, SiteKind
from fieldforms.models.counts import CLARITY, NET_TALLY, TowerCount, net_passage
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.tower import TowerSettings
from fieldforms.services.protocols import change_protocol
from fieldforms.species import species_code

MISSED = -1
# In water this clear the crews leave a cell blank when no fish passed.
BLANK_IS_ZERO = (1, 2, 3)
COLUMNS = (Column("day", ("date",)), Column("shift", ("shift no", "shift number")))
ROMAN_SHIFTS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

ZEROED = "Blank counts beside clarity 1–3, read as zero"
DROPPED = "Counts in a missed or murky period: stored, but left out of the estimates"
UNRATED = "Counts with no clarity, kept"
UNCOUNTED = "Blank counts with no clarity, read as not counted"
NOT_ERASED = "Blank in the file, but a stored count remains"
NO_ROW = "Shifts with clarity but no row of counts, read as not counted"

_PERIOD_HELP = "A sheet for each species, of up minus down, and one of clarity, 1 to 5 or -1."
TEMPLATE = (
    Field("Day", "Date", Day(), required=True),
    Field("Shift", "Shift", Whole(1, 3), required=True, help="Shift 1 starts at midnight."),
    *(Field(f"Period {n}", f"Hour {n}", NET_TALLY, help=_PERIOD_HELP) for n in range(1, 9)),
)

Shift = tuple[datetime.date, int]


@dataclass(frozen=True)
class Line:
    row: Row
    # None where the row is bad.
    values: list[int | None] | None


class Sheet:
    """One species' counts, or the clarity ratings."""

    def __init__(self, job: Job, season: Season, upload: Upload) -> None:
        self.job, self.year, self.species = job, season.year, upload.key
        self.settings = SeasonSettings.of(season)
        shape = Shape(COLUMNS, is_sheet=self._is_titled_for_this, also_reads=_is_period)
        self.table = job.table(upload, shape)
        self.periods = _period_columns(self.table)
        self.lines: dict[Shift, Line] = {}
        self._previous: Shift | None = None
        good = list(job.each(self.table, self._add))
        self.has_bad_rows = len(good) < len(self.table.rows) or bool(self.table.broken)

    def _is_titled_for_this(self, title: str) -> bool:
        words = [title, *words_in(title)]
        return (self.species or "clarity") in {*map(species_code, words), *species_mentioned(title)}

    def _add(self, row: Row) -> Row:
        if not (row.text("day") or row.text("shift") or any(map(row.text, self.periods))):
            return row
        previous, self._previous = self._previous, None
        shift = self._previous = self._shift(row, previous)
        earlier = self.lines.get(shift)
        # Until its cells are read, so that a bad cell takes the shift out of every sheet.
        self.lines[shift] = Line(row, None)
        read: Callable[[Row, int], int | None] = _count if self.species else _clarity
        values = [read(row, column) for column in self.periods]
        if earlier and earlier.values != values:
            where = f"{shift[0]}, shift {shift[1]}"
            raise row.bad(f"{where} is also in row {earlier.row.line}, with other values.")
        if earlier:
            row.check_repeats(earlier.row, f"{shift[0]}, shift {shift[1]}")
            self.job.report.skip(row, "repeats an earlier row", WARNING)
        self.lines[shift] = earlier or Line(row, values)
        return row

    def _shift(self, row: Row, previous: Shift | None) -> Shift:
        shifts = Whole(1, 24 // len(self.periods))
        number = ROMAN_SHIFTS.get((row.text("shift") or "").lower())
        if number is None or number > shifts.high:
            number = row.required("shift", shifts)
        if row.text("day") is None and previous and number == previous[1] + 1:
            # The day is written once, or merged across its shifts.
            return previous[0], number
        return self._day(row), number

    def _day(self, row: Row) -> datetime.date:
        day = row.date("day", self.year)
        if day is None:
            raise row.bad("The day is missing.", "day")
        first = self.settings.first_day or datetime.date(self.year, 1, 1)
        last = self.settings.last_day or datetime.date(self.year, 12, 31)
        # A winter run's dates fall in two years.
        for year in sorted({first.year, last.year} - {self.year}):
            try:
                other = row.date("day", year)
            except BadRow:
                continue
            if other and first <= other <= last and not first <= day <= last:
                return other
        if day.year != self.year and not first <= day <= last:
            raise row.bad(f"{shown(row.text('day'))} is not in the {self.year} season.", "day")
        return day


def _period(heading: str) -> int | None:
    number = number_readings(heading).get(POINT)
    if number is not None and not number.is_integer():
        return None
    key = heading_key(heading if number is None else f"{number:.0f}")
    found = re.fullmatch(r"(?:period|p|x)?(\d{1,2})", key)
    return int(found[1]) if found else None


def _is_period(heading: str) -> bool:
    return _period(heading) is not None


def _period_columns(table: FileTable) -> list[int]:
    """The columns headed 1, 2, 3… or Period 1, Period 2…"""
    numbered: dict[int, int] = {}
    for index, heading in enumerate(table.headings):
        period = _period(heading)
        if period is not None and numbered.setdefault(period, index) != index:
            raise Refused(f"{table.name} has two columns for period {period}.")
    count = len(numbered)
    if count < 2 or 24 % count or sorted(numbered) != list(range(1, count + 1)):
        periods = ", ".join(map(str, numbered)) or "none"
        raise Refused(
            f"{table.name} needs a column for each hour of a shift, headed Period 1, 2, 3 and "
            f"so on, and the shifts must fill a day. Periods found: {periods}."
        )
    return [numbered[period] for period in sorted(numbered)]


def _count(row: Row, column: int) -> int | None:
    count: int | None = row.value(column, NET_TALLY)
    return count


def _clarity(row: Row, column: int) -> int | None:
    rating = row.number(column, whole=True)
    if rating is not None and rating not in (MISSED, *range(CLARITY.low, CLARITY.high + 1)):
        cause = "is not a clarity: 1 to 5, or -1 for a missed count."
        raise row.bad(f"{shown(row.text(column))} {cause}", column)
    return None if rating is None else int(rating)


def _shift_hours(job: Job, season: Season, sheets: list[Sheet]) -> int:
    first, design = sheets[0], TowerSettings.of(season)
    hours = len(first.periods)
    for sheet in sheets:
        if len(sheet.periods) != hours:
            raise Refused(
                f"{first.table.name} has {hours} periods in a shift, "
                f"but {sheet.table.name} has {len(sheet.periods)}."
            )
    if hours == design.shift_hours:
        return hours
    mismatch = (
        f"{first.table.name} has {hours} periods in a shift, but the season's shifts last "
        f"{design.shift_hours} hours (the setting shift_hours)."
    )
    # Without its last shift, the sheet may as well have lost some columns.
    if not any(shift == 24 // hours for sheet in sheets for _, shift in sheet.lines):
        raise Refused(mismatch)
    if season in job.new_seasons and hours <= 12:
        settings = {"shift_hours": hours, "min_periods": min(design.min_periods, hours)}
        change_protocol(season=season, actor=job.actor, settings=settings)
        job.report.note(SET_UP, f"Shifts of {hours} hours, as in the sheets")
    else:
        job.report.note("The estimates use the season's shifts, not the sheets'", mismatch, WARNING)
    return hours


class Hours:
    """Lays the sheets over each other, and makes a record of each hour that any of them has."""

    def __init__(self, job: Job, season: Season, site: str, sheets: list[Sheet]) -> None:
        self.report, self.season, self.site, self.sheets = job.report, season, site, sheets
        self.length = _shift_hours(job, season, sheets)
        self.max_clarity = TowerSettings.of(season).max_clarity
        self.ratings = next((sheet for sheet in sheets if not sheet.species), None)
        records = TowerCount.counting(season).filter(site__code=site)
        self.stored = {(record.date, record.hour): record for record in records}

    def proposals(self) -> Iterator[Proposal]:
        for shift in sorted({shift for sheet in self.sheets for shift in sheet.lines}):
            lines = {sheet: sheet.lines[shift] for sheet in self.sheets if shift in sheet.lines}
            # Counts must not go in unrated because their ratings were in a bad row.
            lost = self.ratings and self.ratings.has_bad_rows and self.ratings not in lines
            if lost or any(line.values is None for line in lines.values()):
                for line in lines.values():
                    if line.values is not None:
                        self.report.skip(line.row, "its shift has a bad row elsewhere", WARNING)
                continue
            hours = (self._hour(shift, period, lines) for period in range(self.length))
            proposals = [proposal for proposal in hours if proposal]
            for sheet in self.sheets:
                if proposals and sheet.species and sheet not in lines and self.ratings in lines:
                    where = f"{sheet.table.name}: {shift[0]}, shift {shift[1]}"
                    self.report.note(NO_ROW, where, WARNING)
            yield from proposals

    def _hour(self, shift: Shift, period: int, lines: dict[Sheet, Line]) -> Proposal | None:
        day, hour = shift[0], (shift[1] - 1) * self.length + period
        cells = {sheet: line.values[period] for sheet, line in lines.items() if line.values}
        values: dict[str, Any] = {"site": self.site, "date": day.isoformat(), "hour": hour}
        rating = cells.get(self.ratings) if self.ratings else None
        stored, rows, net = self.stored.get((day, hour)), [], {}
        if self.ratings and rating is not None:
            values |= {"missed": rating == MISSED, "clarity": None if rating == MISSED else rating}
        elif stored and not (stored.up or stored.down):
            # A species that comes later is read against the clarity imported before it.
            rating = MISSED if stored.missed else stored.clarity
        for sheet, count in cells.items():
            if not sheet.species:
                continue
            row, was_counted = lines[sheet].row, bool(stored and stored.net.get(sheet.species))
            if (
                count is None
                and rating in BLANK_IS_ZERO
                and ("missed" in values or not was_counted)
            ):
                count, remark = 0, (ZEROED, INFO)
            elif count is None and was_counted:
                remark = (NOT_ERASED, WARNING)
            elif count is None:
                counting = any(value is not None for value in lines[sheet].values or ())
                remark = (UNCOUNTED if rating is None and counting else "", INFO)
            elif rating is None:
                remark = (UNRATED, INFO)
            else:
                remark = (DROPPED if rating == MISSED or rating > self.max_clarity else "", INFO)
            if remark[0]:
                where = f"{row.place(sheet.periods[period])}: {day} {hour:02}:00"
                said = "" if cells[sheet] is None else f", count {count}"
                self.report.note(remark[0], where + said, remark[1])
            if count is not None:
                net[sheet.species] = count
                rows.append(row)
        if self.ratings and "missed" in values:
            rows.append(lines[self.ratings].row)
        return Proposal(self.season, TowerCount.form, values | {"net": net}, rows) if rows else None


def read(job: Job) -> Iterator[Proposal]:
    uploads = [*job.files["counts"], *job.files["clarity"]]
    if not uploads:
        raise Refused("Give a sheet of counts, a clarity sheet, or both.")
    season = job.season()
    site = job.site(season, SiteKind.TOWER, job.options["site"])
    job.list_species(season, (upload.key for upload in job.files["counts"]))
    if not job.files["counts"]:
        advice = "Blank counts become zeros only when their sheets are imported with or after this."
        job.report.note("Clarity without counts", advice, WARNING)
    return Hours(job, season, site, [Sheet(job, season, upload) for upload in uploads]).proposals()


def fit(sample: Sample) -> LayoutFit | None:
    """Sheets of clarity and of each species are alike, and are told apart by name or title."""
    table = sample.table(Shape(COLUMNS))
    if table is None or sum(map(_is_period, table.headings)) < 2:
        return None
    why = "it has a row for each day and shift, and a column for each period"
    titles = " ".join(cell for cells in table.above for cell in cells)
    for name in (sample.upload.sheet or sample.hints.sheet or "", sample.upload.name, titles):
        if "clarity" in words_in(name):
            return LayoutFit(
                Strength.CERTAIN, f"{why}, and is named for clarity", table.width, "clarity"
            )
        if len(named := species_mentioned(name)) == 1 and not sample.options.get("species"):
            code = named.pop()
            return LayoutFit(
                Strength.CERTAIN, f"{why}, and is named for {code}", table.width, "counts", code
            )
    return LayoutFit(Strength.CERTAIN, why, table.width, "counts")


def _as_net_counts(values: Values) -> Values:
    return values | {"net": net_passage(values)}


add_layout(
    Layout(
        "tower",
        "Tower sheets",
        "Hourly net counts and water clarity, with a row for each day and shift.",
        read,
        files=(
            FileInput(
                "clarity",
                "Clarity",
                "Ratings 1 to 5, or -1 for a missed count. Without them, a blank is not a zero.",
                required=False,
            ),
            FileInput("counts", "Counts", "Up minus down.", required=False, per_species=True),
        ),
        options=(Option("site", "Tower", Text(), "Needed only where the station has several."),),
        restate=_as_net_counts,
        order=0,
        fit=fit,
        by_species=False,
        template=lambda species: TEMPLATE,
    )
)
