"""The dashboard's panels for a river whose passage is counted day by day."""

from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.topics.passage.analysis import DAILY, PASSAGE
from estimation.topics.passage.cautions import cautions
from estimation.web.pages import Panel, add_panel
from estimation.web.wording import METHODS
from fieldforms.protocol.tower import TowerSettings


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
        "cautions": cautions(results, species, rows, total),
    }


def _basis(today: Row) -> str:
    """Follows the tower's count so far, which need not be what the estimate comes from."""
    if today["method"] in (Method.TOWER, Method.TOWER_ONE_SHIFT):
        return ", expanded to the whole day"
    if today["estimate"] is not None or today["override_reason"]:
        return f"; method: {METHODS[today['method']][0].lower()}"
    return f"; {'only one' if today['complete_shifts'] else 'no'} shift is complete yet"


def charts(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    estimated = any(row["estimate"] is not None for row in rows)
    entered = bool(results.output("tower").details.get("states"))
    return {"estimated": estimated, "entered": entered} if estimated or entered else None


def table(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    return {"rows": rows[::-1]} if rows else None


add_panel(Panel("estimation/topics/passage/summary.html", summary, order=10))
add_panel(Panel("estimation/topics/passage/charts.html", charts, order=30))
add_panel(Panel("estimation/topics/passage/days.html", table, order=90))
