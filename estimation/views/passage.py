"""The dashboard's panels for a river whose passage is counted day by day."""

from typing import Any

from estimation.analyses.daily import DAILY, PASSAGE
from estimation.methods.daily import Method
from estimation.pages import Panel, add_panel
from estimation.results import Results
from estimation.tables import Row
from estimation.wording import METHODS, days, listed, number, short_date
from fieldforms.protocol.tower import TowerSettings
from fieldforms.species import species_name

LISTED_DATES = 4


def summary(results: Results, species: str) -> dict[str, Any] | None:
    rows, totals = results.rows(DAILY, species=species), results.rows(PASSAGE, species=species)
    if not totals or not (rows or results.output("tower").details.get("states")):
        return None
    total, settings = totals[0], TowerSettings.of(results.season)
    precision = total["relative_precision"]
    finished = [row for row in rows if row["estimate"] is not None and not row["provisional"]]
    today = next((row for row in rows if row["date"] == results.today.isoformat()), None)
    return {
        "total": total,
        "settings": settings,
        "latest": finished[-1] if finished else None,
        "today": today,
        "today_basis": today and _basis(today),
        "days_estimated": sum(row["estimate"] is not None for row in rows),
        "precise": precision is not None and precision <= settings.precision_objective,
        "cautions": _cautions(results, species, rows, total),
    }


def _basis(today: Row) -> str:
    """Follows the tower's count so far, which need not be what the estimate comes from."""
    if today["method"] in (Method.TOWER, Method.TOWER_ONE_SHIFT):
        return ", expanded to the whole day"
    if today["estimate"] is not None or today["override_reason"]:
        return f"; method: {METHODS[today['method']][0].lower()}"
    return f"; {'only one' if today['complete_shifts'] else 'no'} shift is complete yet"


def _cautions(results: Results, species: str, rows: list[Row], total: Row) -> list[str]:
    """What a reader should know before leaning on the total."""
    tower, cautions = results.output("tower").details, []
    missing = [row["date"] for row in rows if row["estimate"] is None and not row["provisional"]]
    if missing and total["estimate"] is not None:
        cautions.append(
            f"The total is a minimum: it has nothing for {days(len(missing))} ({_list(missing)})."
        )
    filled = [row for row in rows if row["method"] in (Method.MOVING_AVERAGE, Method.RUN_TIMING)]
    if filled:
        fish = number(sum(row["estimate"] for row in filled))
        cautions.append(
            f"{fish} fish in the total are filled in for {days(len(filled))} without enough counts "
            f"({_list([row['date'] for row in filled])})."
        )
    if by_length := [row["date"] for row in rows if row["method"] == Method.SONAR_THRESHOLD]:
        cautions.append(
            f"Sonar stands in for the tower on {_list(by_length)}, "
            "telling species apart by length alone."
        )
    if unfinished := [r["estimate"] for r in rows if r["provisional"] and r["estimate"]]:
        cautions.append(
            f"The total includes {number(sum(unfinished))} for the day in progress, "
            "which will change as its counts come in."
        )
    if overridden := [row["date"] for row in rows if row["override_reason"]]:
        cautions.append(f"A biologist chose the estimate for {_list(overridden)}.")
    if total["estimate"] is None and any(row["complete_shifts"] for row in rows):
        cautions.append(
            "No day has an estimate yet: each has too few complete shifts, or is set aside."
        )
    elif total["estimate"] is None:
        cautions.append(
            f"No shift has enough counted periods yet to estimate {species_name(species)}."
        )
    left_out = results.output("daily").details.get("left_out", [])
    counted = {*tower.get("counted", ()), *(row["date"] for row in rows)}
    blind = sorted(day for day in tower.get("states", ()) if day not in counted)
    if blind := [day for day in blind if rows and day > rows[-1]["date"]]:
        cautions.append(f"The crew could not count on {_list(blind)}; the total stops before that.")
    if left_out:
        dates = ", ".join(left_out[:LISTED_DATES]) + (" and others" * bool(left_out[LISTED_DATES:]))
        cautions.append(
            f"Counts dated {dates} lie outside the season and are left out. "
            "Correct their dates, or set the season's first and last day."
        )
    if unmatched := tower.get("unmatched", {}).get(species):
        cautions.append(f"Hours left out because not every tower has a count: {unmatched:,}.")
    return cautions


def _list(dates: list[str]) -> str:
    names = [short_date(day) for day in dates]
    if len(names) > LISTED_DATES:
        return f"{', '.join(names[:LISTED_DATES])} and {len(names) - LISTED_DATES} more"
    return listed(names)


def charts(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    estimated = any(row["estimate"] is not None for row in rows)
    entered = bool(results.output("tower").details.get("states"))
    return {"estimated": estimated, "entered": entered} if estimated or entered else None


def table(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    return {"rows": rows[::-1]} if rows else None


add_panel(Panel("estimation/panels/summary.html", summary, order=10))
add_panel(Panel("estimation/panels/charts.html", charts, order=30))
add_panel(Panel("estimation/panels/days.html", table, order=90))
