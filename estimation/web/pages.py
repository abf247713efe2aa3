"""What the pages of results share: live updates, the choice of species, and dashboard panels."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from estimation.engine.digests import digest_of
from estimation.engine.results import Results
from fieldforms.access import Access
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_code

# Longer than this after a save, stale results mean that something is wrong.
OVERDUE = datetime.timedelta(seconds=10)


def chosen_species(request: HttpRequest, season: Season) -> str:
    listed = SeasonSettings.of(season).species
    species = species_code(request.GET.get("species") or listed[0])
    if species not in listed:
        raise Http404("The season has no such species.")
    return species


def is_overdue(results: Results) -> bool:
    now = results.season.station.now()
    # At midnight results go stale without a save, and wait for the next sweep.
    just_turned = (now.hour, now.minute) == (0, 0)
    return results.stale and not just_turned and now - results.season.changed_at > OVERDUE


def render_live(
    request: HttpRequest,
    template: str,
    shown: Sequence[Results],
    context: Callable[[], dict[str, Any]],
    also: Any = None,
) -> HttpResponse:
    """Render a page that polls itself. A poll that finds no change costs no `context` call.

    `also` is any plain JSON, besides the results `shown`, whose change is a change of the page.
    """
    # The hour is part of the state because pages speak of today, and of entries being late.
    hour = timezone.now().strftime("%F %H")
    state = digest_of([hour, also, [[*results.state(), is_overdue(results)] for results in shown]])
    if request.headers.get("X-Live-State") == state:
        response = HttpResponse(status=204)
    else:
        response = render(request, template, {"live_state": state, **context()})
    response["Cache-Control"] = "private, no-cache"
    return response


@dataclass(frozen=True)
class Panel:
    """A part of the season's dashboard. Its template finds what `context` returned in `panel`."""

    template: str
    # Given the results and the chosen species; returns None when there is nothing to show.
    context: Callable[[Results, str], dict[str, Any] | None]
    order: int = 50


PANELS: dict[str, Panel] = {}


def add_panel(panel: Panel) -> None:
    PANELS[panel.template] = panel


def panels_for(results: Results, species: str) -> list[tuple[str, dict[str, Any]]]:
    ordered = sorted(PANELS.values(), key=lambda panel: panel.order)
    filled = ((panel.template, panel.context(results, species)) for panel in ordered)
    return [(template, context) for template, context in filled if context is not None]


def has_records(*forms: str) -> Callable[[Season], bool]:
    """Whether any of these forms was ever written in a season. It makes no query."""
    return lambda season: not season.input_revisions.keys().isdisjoint(forms)


def species_context(results: Results, species: str) -> dict[str, Any]:
    """What a page needs for its heading, its choice of species and its charts."""
    listed = SeasonSettings.of(results.season).species
    return {"results": results, "species": species, "all_species": listed}


def species_page(
    request: HttpRequest,
    access: Access,
    template: str,
    findings: Callable[[Results, str], dict[str, Any]],
) -> HttpResponse:
    """The template finds what `findings` returned in `panel`, as on the dashboard."""
    results, species = Results(access.season), chosen_species(request, access.season)

    def context() -> dict[str, Any]:
        return species_context(results, species) | {"panel": findings(results, species)}

    return render_live(request, template, [results], context)
