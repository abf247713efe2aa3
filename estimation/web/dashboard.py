"""The overview of a user's stations, and a season's own page."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.web.pages import chosen_species, panels_for, render_live, species_context
from estimation.web.standing import standings
from fieldforms.access import Access, season_page, signed_in_user, stations_of
from fieldforms.models import Season
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need

OTHER_YEARS = 5


def overview(request: HttpRequest) -> HttpResponse:
    stations = stations_of(signed_in_user(request))
    seasons = defaultdict(list)
    for season in Season.objects.filter(station__in=stations).select_related("station"):
        seasons[season.station_id].append(season)
    # A season that was set up ahead of time does not hide the one being counted.
    current = [next((s for s in own if s.last_entry_at), own[0]) for own in seasons.values()]
    shown = Results.of_seasons(sorted(current, key=lambda season: season.station.name))

    def context() -> dict[str, Any]:
        cards = [_card(results, seasons[results.season.station_id]) for results in shown]
        return {"cards": cards, "without_season": stations.exclude(pk__in=list(seasons))}

    return render_live(request, "estimation/overview.html", shown, context)


def _card(results: Results, seasons: list[Season]) -> dict[str, Any]:
    others = [season for season in seasons if season != results.season]
    return {"results": results, "standings": standings(results), "others": others[:OTHER_YEARS]}


@season_page(Need.READ)
def dashboard(request: HttpRequest, access: Access) -> HttpResponse:
    results, species = Results(access.season), chosen_species(request, access.season)

    def context() -> dict[str, Any]:
        return species_context(results, species) | {
            "standing": standings(results).get(species),
            "panels": panels_for(results, species),
        }

    return render_live(request, "estimation/dashboard.html", [results], context)


urlpatterns = [path("", overview, name="overview")]
season_urls = [path("", dashboard, name="dashboard")]
add_tab(Tab(Section.DASHBOARD, "Dashboard", "dashboard", order=0, also=("day",)))
