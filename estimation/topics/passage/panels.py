"""The dashboard's panels for a river whose passage is counted day by day."""

from typing import Any

from estimation.engine.results import Results
from estimation.topics.passage.findings import summary
from estimation.topics.passage.sources import (
    listed_columns,
    sources_in,
)
from estimation.topics.passage.tables import DAILY
from estimation.web.pages import Panel, add_panel


def charts(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    estimated = any(row["estimate"] is not None for row in rows)
    attended = [each for each in sources_in(results.season) if each.attended(results)]
    efforts = [each.effort_chart for each in attended if each.effort_chart]
    return {"estimated": estimated, "efforts": efforts} if estimated or efforts else None


def table(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    return {"rows": rows[::-1], "listed": listed_columns(results.season)} if rows else None


add_panel(Panel("estimation/topics/passage/summary.html", summary, order=10))
add_panel(Panel("estimation/topics/passage/charts.html", charts, order=30))
add_panel(Panel("estimation/topics/passage/days.html", table, order=90))
