"""Which season each row belongs to. A run that goes on past New Year stays one season."""

import datetime
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from django.db.models import Max

from fieldforms.checks.dates import LAST_WINTER_MONTH
from fieldforms.definitions import FORMS
from fieldforms.fish_kinds import YEAR
from fieldforms.importers import spellings
from fieldforms.importers.job import Job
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
        days = set()
        for row in firsts.values():
            with suppress(BadRow):
                days.add(self._day(row))
        self._moved = self._winter_days(days)

    def of(self, row: Row) -> tuple[int, str]:
        """The row's season and its date. Raises BadRow if it has no date."""
        key = (row.text("date"), row.text(self.year_column))
        if key not in self._known:
            day = self._day(row)
            self._known[key] = self._season(day, row.value(self.year_column, YEAR)), day.isoformat()
        return self._known[key]

    def _season(self, day: datetime.date, written: int | None) -> int:
        # A run year may be named for its autumn or for its spring.
        is_spring_after = written == day.year - 1 and day.month <= LAST_SPRING_MONTH
        is_autumn_before = written == day.year + 1 and day.month > LAST_SPRING_MONTH
        if written and (is_spring_after or is_autumn_before):
            return written
        if self.named and self._is_in_named_season(day):
            return self.named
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
        if not days:
            return {}
        if self.named and all(
            day.year == self.named + 1 and day.month <= LAST_WINTER_MONTH for day in days
        ):
            runs = {self.named: sorted(days)}
        else:
            runs = self._runs_over_new_year(days | self._stored_ends(days))
        moved = {}
        for year, run in runs.items():
            # Some projects name a winter run for the year in which it ends.
            is_named_for_end = self.named == year + 1 and not any(
                day.year == self.named and day > run[-1] for day in days
            )
            season = year + 1 if is_named_for_end and year not in self.seasons else year
            strays = [day for day in run if day.year != season and day in days]
            moved |= dict.fromkeys(strays, season)
            if strays and self.year_column not in self.table.columns:
                span = f"{strays[0]} to {strays[-1]}"
                self.job.report.note(JOINED, f"{self.table.name}: {span} is part of {season}.")
        return moved

    def _stored_ends(self, days: set[datetime.date]) -> set[datetime.date]:
        """The last dates of the seasons that the file's first months might go on from."""
        years = {day.year - 1 for day in days if day.month <= LAST_WINTER_MONTH}
        ends = (_last_date(self.seasons[year]) for year in years & self.seasons.keys())
        return {day for found in ends for day in found}

    @staticmethod
    def _runs_over_new_year(days: set[datetime.date]) -> dict[int, list[datetime.date]]:
        runs: list[list[datetime.date]] = []
        for day in sorted(days):
            if runs and day - runs[-1][-1] <= LONGEST_PAUSE:
                runs[-1].append(day)
            else:
                runs.append([day])
        return {
            run[0].year: run
            for run in runs
            if run[0].year != run[-1].year and run[-1] - run[0] <= LONGEST_RUN
        }


def _last_date(season: Season) -> list[datetime.date]:
    """Its last date in its own year, if it has any records."""
    dated = (form for form in FORMS.values() if form.on_tablet and "date" in form.fields)
    records = (form.model.counting(season).filter(date__year=season.year) for form in dated)
    lasts = [last for each in records if (last := each.aggregate(last=Max("date"))["last"])]
    return [max(lasts)] if lasts else []
