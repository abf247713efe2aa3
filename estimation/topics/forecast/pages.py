"""The forecast's page, and its part of the dashboard."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.forecast.outlook import chance, outlook
from estimation.topics.passage.sources import sources
from estimation.topics.passage.tables import is_running
from estimation.web.pages import Panel, add_panel, has_records, species_page
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need


def findings(results: Results, species: str) -> dict[str, Any]:
    found = outlook(results, species)
    found["rows"] = [row | {"short": chance(row["below_goal"])} for row in found["rows"]]
    return found


def panel(results: Results, species: str) -> dict[str, Any] | None:
    return outlook(results, species) if is_running(results, species) else None


@season_page(Need.READ)
def forecast(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/forecast/page.html", findings)


is_counted = has_records(*(form for source in sources() for form in source.forms), "history")
season_urls = [path("forecast/", forecast, name="forecast")]
add_tab(Tab(Section.ESTIMATES, "Forecast", "forecast", order=5, shown=is_counted))
add_panel(Panel("estimation/topics/forecast/panel.html", panel, order=20))
