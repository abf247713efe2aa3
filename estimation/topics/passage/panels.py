"""The dashboard's panels for a river whose passage is counted day by day."""

from typing import Any

from estimation.engine.results import Results
from estimation.topics.passage.findings import summary
from estimation.topics.passage.sources import (
    listed_columns,
    sources_in,
)
from estimation.topics.passage.tables import DAILY
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel
from estimation.web.wording import interval


def charts(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    estimated = any(row["estimate"] is not None for row in rows)
    attended = [each for each in sources_in(results.season) if each.attended(results)]
    efforts = [each.effort_chart for each in attended if each.effort_chart]
    return {"estimated": estimated, "efforts": efforts} if estimated or efforts else None


def table(results: Results, species: str) -> dict[str, Any] | None:
    rows = results.rows(DAILY, species=species)
    shown = [
        Show("date", template="estimation/topics/passage/day_link.html"),
        Show("estimate", style="strong"),
        Show("se", places=1),
        Show("cumulative"),
        Show(
            "cumulative_lower",
            "95% interval",
            words=lambda row: interval(row["cumulative_lower"], row["cumulative_upper"]),
            style="muted",
        ),
        *(Show(column.name) for column in listed_columns(results.season)),
        Show("method", template="estimation/topics/passage/day_method.html", style="nowrap"),
    ]
    days = Listing(DAILY, rows[::-1], shown, "Daily estimates", long=True)
    return {"days": days} if rows else None


add_panel(Panel("estimation/topics/passage/summary.html", summary, order=10))
add_panel(Panel("estimation/topics/passage/charts.html", charts, order=30))
add_panel(Panel("estimation/topics/passage/days.html", table, order=90))
