"""A live page about one species, and the test for whether a season needs it."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse

from estimation.pages import chosen_species, render_live
from estimation.results import Results
from fieldforms.access import Access
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings


def has_records(*forms: str) -> Callable[[Season], bool]:
    """Whether any of these forms was ever written in a season. It makes no query."""
    return lambda season: not season.input_revisions.keys().isdisjoint(forms)


def species_page(
    request: HttpRequest,
    access: Access,
    template: str,
    findings: Callable[[Results, str], dict[str, Any]],
) -> HttpResponse:
    """The template finds what `findings` returned in `panel`, as on the dashboard."""
    results, species = Results(access.season), chosen_species(request, access.season)

    def context() -> dict[str, Any]:
        return {
            "results": results,
            "species": species,
            "all_species": SeasonSettings.of(access.season).species,
            "panel": findings(results, species),
        }

    return render_live(request, template, [results], context)
