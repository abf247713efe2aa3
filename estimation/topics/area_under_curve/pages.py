"""The page of the area under the curve, and its panel on the dashboard."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.area_under_curve.findings import findings, is_surveyed, summary
from estimation.topics.area_under_curve.tables import AREAS, COUNTS
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel, species_page
from estimation.web.wording import BLANK, between
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need

TEMPLATES = "estimation/topics/area_under_curve"


def _interval(row: Row) -> str:
    return BLANK if row["lower"] is None else between(row["lower"], row["upper"])


SITE_COLUMNS = (
    Show("name"),
    Show("estimate", template="estimation/topics/surveys/cells/preferred.html", style="nowrap"),
    Show("lower", "95% interval", words=_interval, style="muted nowrap"),
    Show("trapezoid_fish_days"),
    Show("tail_fish_days"),
    Show("gaussian_fish_days"),
    Show("surveys"),
    Show("stream_life", places=1),
    Show("observer_efficiency", places=2),
)
COUNT_COLUMNS = (Show("name"), Show("date", style="nowrap"), Show("live"), Show("poor"))


def with_listings(results: Results, species: str) -> dict[str, Any]:
    found = findings(results, species)
    return found | {
        "site_table": Listing(AREAS, found["sites"], SITE_COLUMNS),
        "count_table": Listing(
            COUNTS, results.rows(COUNTS, species=species), COUNT_COLUMNS, long=True
        ),
    }


@season_page(Need.READ)
def area_under_curve(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, f"{TEMPLATES}/page.html", with_listings)


season_urls = [path("area-under-curve/", area_under_curve, name="area-under-curve")]
add_tab(
    Tab(Section.ESTIMATES, "Area under the curve", "area-under-curve", order=51, shown=is_surveyed)
)
add_panel(Panel(f"{TEMPLATES}/panel.html", summary, order=44))
