"""The season and date of a count, whether its year is in its date, its row or its heading."""

import datetime
from contextlib import suppress

from fieldforms.fish_kinds import YEAR
from fieldforms.importers import spellings
from fieldforms.importers.job import Job
from fieldforms.importers.report import WARNING
from fieldforms.importers.season_years import SeasonYears
from fieldforms.importers.table import BadRow, FileTable, Row
from fieldforms.kinds import Day

REDATED = "Dates moved into the year that their row gives"
LAST_MONTH_OF_A_WINTER_RUN = 3
# Down a column of dates, so many months back is on into the next year.
MONTHS_BACK_AT_NEW_YEAR = 6


def in_year(row: Row, day: datetime.date, year: int) -> str:
    try:
        return day.replace(year=year).isoformat()
    except ValueError:
        raise row.bad(f"{year} has no 29 February.", "date") from None


def dated_by_its_year(row: Row) -> tuple[int, str]:
    """A row's season and date. A spreadsheet gives `1-Jul` the year in which it was opened."""
    year = row.value("year", YEAR)
    day = datetime.date.fromisoformat(row.required("date", Day(), year))
    if year is None or (day.year == year + 1 and day.month <= LAST_MONTH_OF_A_WINTER_RUN):
        return year or day.year, day.isoformat()
    return year, in_year(row, day, year)


class RowYears:
    """For a table whose rows give their years."""

    def __init__(self, job: Job, table: FileTable) -> None:
        self.job, self.seasons = job, SeasonYears(job, table)
        written = {spellings.year_in(row.text("date") or "") for row in table.rows}
        # A spreadsheet has then given every date one year, which is not its own.
        self.are_stamped = len(written) == 1 and any(map(self._is_of_another_year, table.rows))

    def _is_of_another_year(self, row: Row) -> bool:
        try:
            self.seasons.of(row)
        except BadRow:
            with suppress(BadRow):
                return dated_by_its_year(row)[0] != spellings.year_in(row.text("date") or "")
        return False

    def of(self, row: Row) -> tuple[int, str]:
        if not self.are_stamped:
            return self.seasons.of(row)
        year, day = dated_by_its_year(row)
        self.job.report.note(REDATED, f"{row.place('date')} is read as {day}.", WARNING)
        return year, day


class ColumnYears:
    """For a table with a row for each day of the calendar, and a column for each run."""

    def __init__(self, table: FileTable) -> None:
        self.past_new_year: set[Row] = set()
        before = 0
        for row in table.rows:
            with suppress(BadRow):
                if day := row.date("date", spellings.LEAP_YEAR):
                    if self.past_new_year or before - day.month >= MONTHS_BACK_AT_NEW_YEAR:
                        self.past_new_year.add(row)
                    before = day.month

    def date(self, row: Row, season: int) -> str:
        year = season + (row in self.past_new_year)
        is_a_day_of_the_year = (row.text("date") or "").startswith("day")
        day = row.required("date", Day(), year if is_a_day_of_the_year else spellings.LEAP_YEAR)
        return in_year(row, datetime.date.fromisoformat(day), year)
