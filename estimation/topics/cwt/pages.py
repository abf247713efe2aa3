"""The page of coded wire tags."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.cwt.findings import findings
from estimation.topics.cwt.listings import listings
from estimation.web.pages import has_records, species_page
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need


def _page(results: Results, species: str) -> dict[str, Any]:
    found = findings(results, species)
    return found | listings(found)


@season_page(Need.READ)
def cwt(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/cwt/page.html", _page)


is_tagged = has_records("cwt_head", "cwt_release", "cwt_summary", "cwt_sample")
season_urls = [path("cwt/", cwt, name="cwt")]
add_tab(Tab(Section.ESTIMATES, "Coded wire tags", "cwt", order=60, shown=is_tagged))
