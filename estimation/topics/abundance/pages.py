"""The season's estimates side by side, and a biologist's choice among them."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.abundance.offers import wanted_source
from estimation.topics.abundance.tables import ESTIMATES, SEASON
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel, chosen_species, render_live, species_context
from estimation.web.wording import interval
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.abundance import SOURCES, AbundanceSettings
from fieldforms.roles import Need
from fieldforms.services.protocols import change_protocol
from fieldforms.views.submission import bind, submitted

SHOWN = (
    Show("basis", "Source", template="estimation/topics/abundance/source.html", style="wraps"),
    Show("estimate", style="strong"),
    Show("lower", "95% interval", words=lambda row: interval(row["lower"], row["upper"])),
    Show("trust", "On its own", template="estimation/topics/abundance/trust.html"),
)


class AdoptionForm(forms.Form):
    reason = forms.CharField(max_length=500, help_text="It is kept with the season's settings.")

    def __init__(self, *, offered: set[str], **options: Any) -> None:
        super().__init__(**options)
        choices = [(code, label) for code, label in SOURCES.items() if code in offered]
        self.fields["source"] = forms.ChoiceField(
            label="Estimate to adopt",
            choices=[("automatic", "Automatic"), *choices],
            help_text="It holds for each species that has such an estimate.",
        )
        self.order_fields(["source", "reason"])


def side_by_side(results: Results, species: str) -> dict[str, Any]:
    rows = results.rows(ESTIMATES, species=species)
    wanted = wanted_source(results.season, results.output("daily"), species)
    return {
        "estimates": Listing(ESTIMATES, rows, SHOWN) if rows else None,
        "withheld": next(
            (row["trust_reason"] for row in results.rows(SEASON, species=species, estimate=None)),
            None,
        ),
        "disagree": any(row["disagrees"] for row in rows),
        "chosen": any(row["adopted"] and row["source"] == wanted for row in rows),
    }


def panel(results: Results, species: str) -> dict[str, Any] | None:
    found = side_by_side(results, species)
    return found if found["withheld"] or len(results.rows(ESTIMATES, species=species)) > 1 else None


@season_page(Need.READ)
def season_total(request: HttpRequest, access: Access) -> HttpResponse:
    results, species = Results(access.season), chosen_species(request, access.season)
    wanted = AbundanceSettings.of(access.season).abundance
    offered = {wanted, *(row["source"] for row in results.rows(ESTIMATES))}
    form = bind(request, AdoptionForm, offered=offered, initial={"source": wanted})

    def save(source: str, reason: str) -> None:
        settings = {"abundance": source}
        change_protocol(
            season=access.season, actor=access.actor(), settings=settings, reason=reason
        )
        messages.success(request, "Saved. The season's total follows in a moment.")

    if submitted(form, save):
        return redirect(f"{access.url('season-total')}?species={species}")

    def context() -> dict[str, Any]:
        return species_context(results, species) | {
            "panel": side_by_side(results, species),
            "form": form,
        }

    return render_live(request, "estimation/topics/abundance/page.html", [results], context)


season_urls = [path("total/", season_total, name="season-total")]
add_tab(Tab(Section.ESTIMATES, "Season total", "season-total", order=70))
add_panel(Panel("estimation/topics/abundance/panel.html", panel, order=5))
