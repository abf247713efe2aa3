"""The mark-recapture experiment: its page, the choices made there, and its dashboard panel."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.mark_recapture.analysis import has_experiment
from estimation.topics.mark_recapture.details import Findings, RecaptureDetails
from estimation.topics.mark_recapture.findings import page, summary
from estimation.topics.mark_recapture.forms import ChoiceForm, StrataForm
from estimation.topics.mark_recapture.listings import listings
from estimation.web.pages import Panel, add_panel, chosen_species, render_live
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.abundance import RecaptureSettings
from fieldforms.roles import Need
from fieldforms.services.protocols import change_protocol
from fieldforms.views.submission import submitted


@season_page(Need.READ)
def mark_recapture(request: HttpRequest, access: Access) -> HttpResponse:
    results, species = Results(access.season), chosen_species(request, access.season)
    studied = results.output("mark_recapture").read(RecaptureDetails).species
    if "species" not in request.GET:
        species = next(iter(studied), species) if species not in studied else species
    forms = _forms(request, access, studied, species)
    if any(_saved(request, access, form) for form in forms.values()):
        return redirect(f"{access.url('mark-recapture')}?species={species}")

    def context() -> dict[str, Any]:
        shown = {"results": results, "species": species, "all_species": list(studied)}
        found = page(results, species)
        return shown | forms | found | (listings(found) if found else {})

    return render_live(request, "estimation/topics/mark_recapture/page.html", [results], context)


def _forms(
    request: HttpRequest, access: Access, studied: dict[str, Findings], species: str
) -> dict[str, ChoiceForm | StrataForm]:
    found, settings = studied.get(species), RecaptureSettings.of(access.season)
    with_own = {*settings.pool_marking_by_species, *settings.pool_recovery_by_species}
    apart = species if len(studied) > 1 or species in with_own else None

    def options(name: str) -> dict[str, Any]:
        data = request.POST if request.POST.get("form") == name else None
        return {"data": data, "label_suffix": "", "settings": settings}

    return {
        "choice_form": ChoiceForm(usable=found.usable if found else [], **options("choice")),
        "strata_form": StrataForm(
            strata=found.strata if found else {}, species=apart, **options("strata")
        ),
    }


def _saved(request: HttpRequest, access: Access, form: ChoiceForm | StrataForm) -> bool:
    def save(reason: str = "", why: str = "", **_: Any) -> None:
        changed = change_protocol(
            season=access.season,
            actor=access.actor(),
            settings=form.settings(),
            reason=reason or why,
        )
        saved = "Saved. The estimates follow in a moment."
        messages.success(request, saved if changed else "Nothing was changed.")

    return submitted(form, save)


def panel(results: Results, species: str) -> dict[str, Any] | None:
    return summary(results, species) if "fish" in results.season.input_revisions else None


season_urls = [path("mark-recapture/", mark_recapture, name="mark-recapture")]
add_tab(Tab(Section.ESTIMATES, "Mark-recapture", "mark-recapture", order=30, shown=has_experiment))
add_panel(Panel("estimation/topics/mark_recapture/panel.html", panel, order=15))
