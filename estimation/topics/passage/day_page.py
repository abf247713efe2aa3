"""One day: its periods, the arithmetic, and a biologist's override."""

import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.passage.arithmetic import explain_day
from estimation.topics.passage.sources import (
    listed_columns,
)
from estimation.web.pages import chosen_species, render_live, species_context
from fieldforms.access import Access, season_page
from fieldforms.kinds import Day
from fieldforms.models.counts import DayOverride
from fieldforms.roles import Need
from fieldforms.services.corrections import set_voided
from fieldforms.services.writing import save_record
from fieldforms.views.submission import bind, submitted
from fieldforms.views.widgets import input_for

ASKED = ("method", "estimate", "se", "reason")
HINTS = {
    "estimate": "Only with a value of your own.",
    "se": "Leave blank to give it the error of a filled day.",
}


class OverrideForm(forms.Form):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for name in ASKED:
            field = DayOverride.form.fields[name]
            self.fields[name] = input_for(
                field.kind, label=field.label, unit=field.unit, help_text=HINTS.get(name, "")
            )


@season_page(Need.READ)
def day(request: HttpRequest, access: Access, day: str) -> HttpResponse:
    season, date = access.season, _parse(day)
    species = chosen_species(request, season)
    ruling = DayOverride.counting(season).filter(date=date, species=species).first()
    initial = {name: getattr(ruling, name) for name in ASKED} if ruling else {}
    form = bind(request, OverrideForm, initial=initial)
    if request.method == "POST" and _rule(request, access, form, ruling, date, species):
        return redirect(f"{access.url('day', day=date)}?species={species}")
    results = Results(season)

    def context() -> dict[str, Any]:
        return {
            **species_context(results, species),
            **explain_day(results, species, date),
            "date": date,
            "before": date - datetime.timedelta(1),
            "after": date + datetime.timedelta(1),
            "listed": listed_columns(season),
            "ruling": ruling,
            "form": form,
        }

    return render_live(request, "estimation/topics/passage/day.html", [results], context)


def _parse(day: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(Day().clean(day))
    except ValueError:
        raise Http404("There is no such day.") from None


def _rule(
    request: HttpRequest,
    access: Access,
    form: OverrideForm,
    ruling: DayOverride | None,
    date: datetime.date,
    species: str,
) -> bool:
    """Store or withdraw the day's override."""
    write: dict[str, Any] = {"season": access.season, "actor": access.actor()}
    write |= {"form": DayOverride.form, **({"record_id": ruling.id} if ruling else {})}
    if "withdraw" in request.POST:
        if ruling:
            set_voided(**write, voided=True, reason="Override withdrawn")
        messages.success(request, "The override is withdrawn.")
        return True

    def save(**values: str) -> None:
        save_record(**write, values={**values, "date": date, "species": species})
        messages.success(request, "The override is saved.")

    return submitted(form, save)


season_urls = [path("days/<slug:day>/", day, name="day")]
