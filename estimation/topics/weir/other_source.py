"""Daily totals that were worked out elsewhere, as from a sonar that Upriver does not expand."""

import datetime
from collections.abc import Iterator, Sequence

from estimation.engine.registry import Context
from estimation.engine.results import Results
from estimation.engine.tables import Row, fish_column
from estimation.methods.daily import Candidates, Day
from estimation.topics.passage.sources import DayAccount, DayMethod, Source
from estimation.web.wording import number, some_dates
from fieldforms.models import Season
from fieldforms.models.weir import OTHER, WeirCount


def _described(season: Season) -> str:
    if not WeirCount.counting(season).filter(method=OTHER).exists():
        return ""
    return "Some daily totals were worked out elsewhere, and are used as they were given."


def _cells(
    context: Context, species: str, days: Sequence[Day], candidates: Candidates
) -> Iterator[Row]:
    given = candidates.get(OTHER, {})
    for day in days:
        yield {"other_count": given[day.date].estimate} if day.date in given else {}


def _account(results: Results, species: str, date: datetime.date, row: Row | None) -> DayAccount:
    if row is None or row["other_count"] is None:
        return DayAccount()
    if SOURCE.gives(row):
        return DayAccount("The day's total was worked out elsewhere, and came with no error.")
    return DayAccount(f"A total from elsewhere, {number(row['other_count'])}, is not used.")


def _cautions(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    if given := [row["date"] for row in rows if SOURCE.gives(row)]:
        yield (
            f"The totals for {some_dates(given)} were worked out elsewhere. "
            "Their error is not known, and no interval here allows for it."
        )


SOURCE: Source = Source(
    OTHER,
    "Other daily count",
    forms=("weir_count",),
    methods=(DayMethod(OTHER, "Other daily count", "#5f7fb0", 55, in_history="undocumented"),),
    columns=(fish_column("other_count", "Other count", "A total that was worked out elsewhere."),),
    cells=_cells,
    account=_account,
    described=_described,
    cautions=_cautions,
)
