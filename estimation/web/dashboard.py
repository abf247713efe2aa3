"""A season's own page."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.web.pages import chosen_species, panels_for, render_live, species_context
from estimation.web.standing import standings
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.next_steps import next_steps
from fieldforms.roles import Need


@season_page(Need.READ)
def dashboard(request: HttpRequest, access: Access) -> HttpResponse:
    results, species = Results(access.season), chosen_species(request, access.season)
    starting = access.can_manage and access.season.is_open and not results.headlines()
    steps = next_steps(access.season) if starting else []

    def context() -> dict[str, Any]:
        return species_context(results, species) | {
            "standing": standings(results).get(species),
            "panels": panels_for(results, species),
            "steps": steps,
        }

    shown = [[step.done, step.detail, len(step.links)] for step in steps]
    return render_live(request, "estimation/dashboard.html", [results], context, also=shown)


season_urls = [path("", dashboard, name="dashboard")]
add_tab(Tab(Section.DASHBOARD, "Dashboard", "dashboard", order=0, also=("day",)))
