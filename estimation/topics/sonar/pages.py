"""The sonar page: coverage, lengths, sonar against tower, and days that are ruled out."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import path
from django.views.decorators.http import require_POST

from estimation.engine.results import Results
from estimation.topics.passage.tables import DAILY
from estimation.topics.sonar.findings import summarise
from estimation.web.pages import Panel, add_panel, has_records, render_live
from fieldforms.access import Access, season_page
from fieldforms.borrowed import BORROWED
from fieldforms.models.sonar import SonarExclusion
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need
from fieldforms.services.corrections import set_voided
from fieldforms.services.writing import save_record
from fieldforms.views.submission import attempt, bind, submitted
from fieldforms.views.widgets import input_for


class ExclusionForm(forms.Form):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for name, field in SonarExclusion.form.fields.items():
            self.fields[name] = input_for(field.kind, label=field.label)


def _writing(access: Access) -> dict[str, Any]:
    return {"season": access.season, "actor": access.actor(), "form": SonarExclusion.form}


@season_page(Need.READ)
def sonar(request: HttpRequest, access: Access) -> HttpResponse:
    form, results = bind(request, ExclusionForm), Results(access.season)
    if submitted(form, lambda **values: save_record(**_writing(access), values=values)):
        messages.success(request, "Sonar is ruled out for those days.")
        return redirect(request.path)

    def context() -> dict[str, Any]:
        spans = SonarExclusion.counting(access.season).order_by("first_day")
        return summarise(results) | {"results": results, "form": form, "spans": spans}

    return render_live(request, "estimation/topics/sonar/page.html", [results], context)


@season_page(Need.MANAGE)
@require_POST
def withdraw(request: HttpRequest, access: Access, record_id: UUID) -> HttpResponse:
    span = get_object_or_404(SonarExclusion, season=access.season, pk=record_id)
    with attempt(request):
        set_voided(**_writing(access), record_id=span.id, voided=True, reason="Withdrawn")
        messages.success(request, "Sonar counts again on those days.")
    return redirect(access.url("sonar"))


def _in_total(results: Results, species: str) -> dict[str, Any] | None:
    """The dashboard says whose lengths sorted the targets, if its total holds any."""
    if not BORROWED["sonar_lengths"].in_use(results.season):
        return None
    used = any(row["method"].startswith("sonar") for row in results.rows(DAILY, species=species))
    return {} if used else None


has_sonar = has_records("sonar_recording", "sonar_count")
season_urls = [
    path("sonar/", sonar, name="sonar"),
    path("sonar/exclusions/<uuid:record_id>/withdraw/", withdraw, name="sonar-withdraw"),
]
add_tab(Tab(Section.ESTIMATES, "Sonar", "sonar", order=20, shown=has_sonar))
add_panel(Panel("estimation/topics/sonar/panel.html", _in_total, order=1))
