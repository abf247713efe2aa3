"""What a reader should know of the tower's part in a season's total."""

import datetime
from collections.abc import Iterator, Sequence

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.topics.tower.analysis import TowerDetails
from estimation.web.wording import some_dates
from fieldforms.protocol.tower import TowerSettings
from fieldforms.species import species_name


def _too_narrow(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    """Where the plan's equations find no error, although there is some."""
    settings = TowerSettings.of(results.season)
    if settings.period_minutes == 60:
        borrowing = (Method.MOVING_AVERAGE, Method.TOWER_ONE_SHIFT)
        if dates := [row["date"] for row in rows if row["method"] in borrowing]:
            yield (
                "The interval is too narrow: whole-hour counts have no sampling error to lend "
                f"to {some_dates(dates)}."
            )
        return
    counts = results.output("tower").read(TowerDetails).counts.get(species, {})
    tower_days = (
        datetime.date.fromisoformat(row["date"]) for row in rows if row["method"] == Method.TOWER
    )
    if dates := [
        day for day in tower_days if not _has_pair(counts.get(day, ()), settings.shift_hours)
    ]:
        yield (
            "The interval is too narrow: its variance compares adjacent hours, and no shift has "
            f"two on {some_dates(dates)}."
        )


def _has_pair(hours: Sequence[int | None], shift_hours: int) -> bool:
    within_a_shift = (hour for hour in range(len(hours)) if hour % shift_hours)
    return any(None not in (hours[hour - 1], hours[hour]) for hour in within_a_shift)


def cautions(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    if all(row["estimate"] is None for row in rows):
        if any(row["complete_shifts"] for row in rows):
            yield "No day has an estimate yet: each has too few complete shifts, or is set aside."
        else:
            yield f"No shift has enough counted periods yet to estimate {species_name(species)}."
    if unmatched := results.output("tower").read(TowerDetails).unmatched.get(species):
        yield f"Hours left out because not every tower has a count: {unmatched:,}."
    yield from _too_narrow(results, species, rows)
