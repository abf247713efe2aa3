"""What a reader should know before leaning on a season's sum of daily estimates."""

from collections.abc import Iterator, Sequence

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import FILLED, Method
from estimation.topics.forecast.outlook import is_running
from estimation.web.wording import days, listed, number, short_date
from fieldforms.protocol.tower import TowerSettings
from fieldforms.species import species_name

LISTED_DATES = 4
# A first or last day with this share of the busiest day's fish is not the run's edge.
BUSY_SHARE, LEAST_DAYS = 0.25, 10


def cautions(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    return [
        *_what_it_holds(results, species, rows, total),
        *_busy_ends(results, species, rows),
        *_too_narrow(results, species, rows),
    ]


def _busy_ends(results: Results, species: str, rows: list[Row]) -> Iterator[str]:
    fish = [row["estimate"] or 0 for row in rows]
    # Early in a run, any day is a large share of the busiest so far.
    if is_running(results, species) or len(rows) < LEAST_DAYS or max(fish) <= 0:
        return
    busy = BUSY_SHARE * max(fish)
    if fish[0] >= busy:
        yield (
            f"Fish were already passing on the first day ({number(fish[0])} on "
            f"{short_date(rows[0]['date'])}). Earlier ones are not in the total."
        )
    if fish[-1] >= busy:
        yield (
            f"Fish were still passing on the last day ({number(fish[-1])} on "
            f"{short_date(rows[-1]['date'])}). Later ones are not in the total."
        )


def _too_narrow(results: Results, species: str, rows: list[Row]) -> Iterator[str]:
    """Where the plan's equations find no error, although there is some."""
    settings = TowerSettings.of(results.season)
    if settings.period_minutes == 60:
        borrowing = (Method.MOVING_AVERAGE, Method.TOWER_ONE_SHIFT)
        if dates := [row["date"] for row in rows if row["method"] in borrowing]:
            yield (
                "The interval is too narrow: whole-hour counts have no sampling error to lend "
                f"to {_list(dates)}."
            )
        return
    counts = results.output("tower").details.get("counts", {}).get(species, {})
    tower_days = (row["date"] for row in rows if row["method"] == Method.TOWER)
    if dates := [
        day for day in tower_days if not _has_pair(counts.get(day, ()), settings.shift_hours)
    ]:
        yield (
            "The interval is too narrow: its variance compares adjacent hours, and no shift has "
            f"two on {_list(dates)}."
        )


def _has_pair(hours: Sequence[int | None], shift_hours: int) -> bool:
    within_a_shift = (hour for hour in range(len(hours)) if hour % shift_hours)
    return any(None not in (hours[hour - 1], hours[hour]) for hour in within_a_shift)


def _what_it_holds(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    tower, said = results.output("tower").details, []
    missing = [row["date"] for row in rows if row["estimate"] is None and not row["provisional"]]
    if missing and total["estimate"] is not None:
        said.append(
            f"The total is a minimum: it has nothing for {days(len(missing))} ({_list(missing)})."
        )
    filled = [row for row in rows if row["method"] in FILLED]
    if filled:
        fish = number(sum(row["estimate"] for row in filled))
        said.append(
            f"{fish} fish in the total are filled in for {days(len(filled))} without enough counts "
            f"({_list([row['date'] for row in filled])})."
        )
    if by_length := [row["date"] for row in rows if row["method"] == Method.SONAR_THRESHOLD]:
        said.append(
            f"Sonar stands in for the tower on {_list(by_length)}, "
            "telling species apart by length alone."
        )
    if unfinished := [r["estimate"] for r in rows if r["provisional"] and r["estimate"]]:
        said.append(
            f"The total includes {number(sum(unfinished))} for the day in progress, "
            "which will change as its counts come in."
        )
    if overridden := [row["date"] for row in rows if row["override_reason"]]:
        said.append(f"A biologist chose the estimate for {_list(overridden)}.")
    if total["estimate"] is None and any(row["complete_shifts"] for row in rows):
        said.append(
            "No day has an estimate yet: each has too few complete shifts, or is set aside."
        )
    elif total["estimate"] is None:
        said.append(f"No shift has enough counted periods yet to estimate {species_name(species)}.")
    left_out = results.output("daily").details.get("left_out", [])
    counted = {*tower.get("counted", ()), *(row["date"] for row in rows)}
    blind = sorted(day for day in tower.get("states", ()) if day not in counted)
    if blind := [day for day in blind if rows and day > rows[-1]["date"]]:
        said.append(f"The crew could not count on {_list(blind)}; the total stops before that.")
    if left_out:
        dates = ", ".join(left_out[:LISTED_DATES]) + (" and others" * bool(left_out[LISTED_DATES:]))
        said.append(
            f"Counts dated {dates} lie outside the season and are left out. "
            "Correct their dates, or set the season's first and last day."
        )
    if unmatched := tower.get("unmatched", {}).get(species):
        said.append(f"Hours left out because not every tower has a count: {unmatched:,}.")
    return said


def _list(dates: list[str]) -> str:
    names = [short_date(day) for day in dates]
    if len(names) > LISTED_DATES:
        return f"{', '.join(names[:LISTED_DATES])} and {len(names) - LISTED_DATES} more"
    return listed(names)
