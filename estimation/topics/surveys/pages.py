"""The surveys page, and what the dashboard shows of a river that is surveyed."""

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.topics.surveys.findings import is_surveyed, summary
from estimation.topics.surveys.listings import with_listings
from estimation.web.pages import Panel, add_panel, species_page
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need


@season_page(Need.READ)
def surveys(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/surveys/page.html", with_listings)


season_urls = [path("surveys/", surveys, name="surveys")]
add_tab(Tab(Section.ESTIMATES, "Surveys", "surveys", order=50, shown=is_surveyed))
add_panel(Panel("estimation/topics/surveys/panel.html", summary, order=45))
