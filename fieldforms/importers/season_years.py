"""Which season each row belongs to. A run that goes on past New Year stays one season."""

import datetime
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from django.db.models import Max, Q

from fieldforms.checks.dates import LAST_WINTER_MONTH
from fieldforms.definitions import FORMS
from fieldforms.fish_kinds import YEAR
from fieldforms.importers import spellings
from fieldforms.importers.job import Job
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, FileTable, Row
from fieldforms.kinds import Day
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings

# Marking in October and recovery in January are one run. Autumn and the next spring are not.
LONGEST_PAUSE = datetime.timedelta(110)
# Dates that go on for longer without a pause are of a project that works all year.
LONGEST_RUN = datetime.timedelta(330)
FIRST_AUTUMN_MONTH = 9
LAST_SPRING_MONTH = 6
JOINED = "A run that goes on past New Year, kept as one season"
UNBROKEN = "Dates that go on all year, parted into seasons at New Year"


class SeasonYears:
    """For one table. `year_column` is the layout's column that states a row's season, if any."""

    def __init__(self, job: Job, table: FileTable, year_column: str = "year") -> None:
        self.job, self.table, self.year_column = job, table, year_column
        self.named: int | None = job.options.get("year")
        self.seasons = {season.year: season for season in job.station().seasons.all()}
        season = self.seasons.get(self.named or 0)
        self.settings = SeasonSettings.read(season.protocol if season else {})
        self._known: dict[tuple[str | None, str | None], tuple[int, str]] = {}
        firsts = {(row.text("date"), row.text(year_column)): row for row in table.rows}
        self._wraps = self._wraps_new_year(row for (text, _), row in firsts.items() if text)
        # A spreadsheet gives `7-Jul` the year in which it was opened.
        stamped = {spellings.year_in(text) for text, _ in firsts if text}
        self._is_restamped = len(stamped) == 1 and len({year for _, year in firsts if year}) > 2
        if self._is_restamped and stamped != {None}:
            item = f"{table.name}: its dates all have one year, so its column of years is believed."
            job.report.note("How the files were read", item, WARNING)
        days = set()
        for row in firsts.values():
            with suppress(BadRow):
                days.add(self._day(row))
        self._moved = self._winter_days(days)

    def of(self, row: Row) -> tuple[int, str]:
        """The row's season and its date. Raises BadRow if it has no date."""
        key = (row.text("date"), row.text(self.year_column))
        if key not in self._known:
            day, written = self._day(row), row.value(self.year_column, YEAR)
            season = self._season(day, written)
            if written not in (None, season, day.year):
                how = f"To go by the dates, add --column {self.year_column}= with nothing after it."
                raise row.bad(f"{day} is not in the {written} season. {how}", "date")
            self._known[key] = season, day.isoformat()
        return self._known[key]

    def _season(self, day: datetime.date, written: int | None) -> int:
        # A run year may be named for its autumn or for its spring.
        is_spring_after = written == day.year - 1 and day.month <= LAST_SPRING_MONTH
        is_autumn_before = written == day.year + 1 and day.month > LAST_SPRING_MONTH
        if written and (is_spring_after or is_autumn_before):
            return written
        if self.named and self._is_in_named_season(day):
            return self.named
        # A column of years may be only the calendar's.
        return self._moved.get(day, day.year)

    def _is_in_named_season(self, day: datetime.date) -> bool:
        first, last = self.settings.first_day, self.settings.last_day
        if not (self.named and (first or last)):
            return False
        start = first or datetime.date(self.named, 1, 1)
        return start <= day <= (last or datetime.date(self.named, 12, 31))

    def _day(self, row: Row) -> datetime.date:
        written = row.value(self.year_column, YEAR)
        day = datetime.date.fromisoformat(row.required("date", Day(), written or self.named))
        if self._is_restamped and written and day.year != written:
            try:
                return day.replace(year=written)
            except ValueError:
                raise row.bad(f"{written} has no 29 February.", "date") from None
        is_yearless = spellings.year_in(row.text("date") or "") is None
        if is_yearless and self._wraps and day.month <= LAST_WINTER_MONTH:
            first = self.settings.first_day
            if not (first and first.year < day.year):
                return datetime.date.fromisoformat(row.required("date", Day(), day.year + 1))
        elif is_yearless and self._wraps and self.settings.first_day:
            return datetime.date.fromisoformat(
                row.required("date", Day(), self.settings.first_day.year)
            )
        return day

    def _wraps_new_year(self, rows: Iterable[Row]) -> bool:
        """Whether dates with no year go from an autumn straight on to a January or so."""
        months = []
        for row in rows:
            if spellings.year_in(row.text("date") or "") is None:
                with suppress(BadRow):
                    day = row.date("date", spellings.LEAP_YEAR)
                    if day:
                        months.append((row.text(self.year_column), day.month))
        return any(
            year == next_year and month - next_month >= 8 and month >= FIRST_AUTUMN_MONTH
            for (year, month), (next_year, next_month) in pairwise(months)
        )

    def _winter_days(self, days: set[datetime.date]) -> dict[datetime.date, int]:
        """The season of each day that belongs to another than its own year's."""
        years = {day.year - 1 for day in days if day.month <= LAST_WINTER_MONTH}
        # The file's first months may go on from what a season already holds.
        ends = {year: _last_date(self.seasons[year]) for year in years & self.seasons.keys()}
        is_all_winter = all(day.month <= LAST_WINTER_MONTH for day in days)
        if self.named and years == {self.named} and is_all_winter and not ends.get(self.named):
            return self._move(sorted(days), self.named)
        moved: dict[datetime.date, int] = {}
        for run in _runs(days | set(filter(None, ends.values()))):
            own, year = [day for day in run if day in days], run[0].year
            if year == run[-1].year or not own:
                continue
            if run[-1] - run[0] > LONGEST_RUN:
                self._note(
                    UNBROKEN, f"{own[0]} to {own[-1]}. A column of run years would part them."
                )
                continue
            # Some projects name a winter run for the year in which it ends.
            is_stored = (ends.get(year) or datetime.date.min) >= own[0]
            has_later = any(day.year == year + 1 and day > run[-1] for day in days)
            is_named_for_end = self.named == year + 1 and not (is_stored or has_later)
            moved |= self._move(own, year + 1 if is_named_for_end else year)
        return moved

    def _move(self, run: list[datetime.date], year: int) -> dict[datetime.date, int]:
        strays = [day for day in run if day.year != year and not self._is_in_named_season(day)]
        if strays:
            self._note(JOINED, f"{strays[0]} to {strays[-1]} is part of the {year} season.")
        return dict.fromkeys(strays, year)

    def _note(self, title: str, item: str) -> None:
        if self.year_column not in self.table.columns or title == JOINED:
            self.job.report.note(title, f"{self.table.name}: {item}", WARNING)


def _runs(days: set[datetime.date]) -> list[list[datetime.date]]:
    runs: list[list[datetime.date]] = []
    for day in sorted(days):
        if runs and day - runs[-1][-1] <= LONGEST_PAUSE:
            runs[-1].append(day)
        else:
            runs.append([day])
    return runs


def _last_date(season: Season) -> datetime.date | None:
    """Its last date in its own year, if it has any records."""
    dated = (form for form in FORMS.values() if form.on_tablet and "date" in form.fields)
    in_its_year = Q(date__year=season.year)
    records = (form.model.counting(season).filter(in_its_year) for form in dated)
    lasts = [last for each in records if (last := each.aggregate(last=Max("date"))["last"])]
    return max(lasts, default=None)
