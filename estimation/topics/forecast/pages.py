"""The forecast's page, and its part of the dashboard."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.forecast.analysis import FORECAST
from estimation.topics.forecast.outlook import chance, outlook
from estimation.topics.passage.sources import sources
from estimation.topics.passage.tables import is_running
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel, has_records, species_page
from estimation.web.wording import between
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need


def findings(results: Results, species: str) -> dict[str, Any]:
    found = outlook(results, species)
    shown = [
        Show("date"),
        Show("estimate", "Projected", style="strong"),
        Show("lower", "80% interval", words=lambda row: between(row["lower"], row["upper"])),
    ]
    if found.get("goal"):
        shown.append(Show("below_goal", "Below goal", words=lambda row: chance(row["below_goal"])))
    shown += [Show("cumulative"), Show("usual_share", "Usually passed", percent=True)]
    days = Listing(
        FORECAST, found["rows"], shown, "Daily forecasts", row_style=lambda row: "nowrap", long=True
    )
    return found | {"days": days}


def panel(results: Results, species: str) -> dict[str, Any] | None:
    return outlook(results, species) if is_running(results, species) else None


@season_page(Need.READ)
def forecast(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/forecast/page.html", findings)


is_counted = has_records(*(form for source in sources() for form in source.forms), "history")
season_urls = [path("forecast/", forecast, name="forecast")]
add_tab(Tab(Section.ESTIMATES, "Forecast", "forecast", order=5, shown=is_counted))
add_panel(Panel("estimation/topics/forecast/panel.html", panel, order=20))
