"""Sample sizes, progress toward the objectives, and a tower's call for mark-recapture."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.sample_sizes import robson_regier, thompson
from estimation.topics.planning.fallback import CONDITIONS, Call
from estimation.topics.planning.objectives import OBJECTIVES
from estimation.topics.planning.pace import PACE
from estimation.topics.planning.sample_targets import corrected_for, sample_targets
from estimation.web.listing import Listing, Show
from estimation.web.pages import Panel, add_panel, species_page
from estimation.web.wording import exact_percent, number, short_date
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.roles import Need

CONFIDENCES = (0.9, 0.95)
COMPOSITION_PRECISIONS = (0.05, 0.06, 0.1, 0.15)
RECAPTURE_PRECISIONS = (0.1, 0.2, 0.25, 0.3, 0.5)


def _in_words(row: Row) -> Row:
    value, target = row["achieved"], row["target"]
    if row["kind"] in ("sample", "pace"):
        aim = "Set the expected run for a target" if target is None else f"of {number(target)}"
        return row | {"value": number(value), "aim": aim}
    sign = "±" if row["kind"] == "precision" else "CV "
    text = "–" if value is None else f"{sign}{value:.1%}"
    aim = f"Objective {sign}{exact_percent(target)}" + (
        "; too few data yet" if value is None else ""
    )
    return row | {"value": text, "aim": aim}


def progress(results: Results, species: str) -> dict[str, Any]:
    return {
        "objectives": [_in_words(row) for row in results.output("objectives").rows(OBJECTIVES)],
        "conditions": results.output("fallback").rows(CONDITIONS),
        "fallback": results.output("fallback").read(Call),
    }


def _pace(weeks: list[Row]) -> Listing | None:
    shown = [
        Show("first_day", "Week", words=lambda r: f"{r['week']}: {short_date(r['first_day'])}"),
        Show("behind", "Pace", template="estimation/topics/planning/pace.html"),
        Show("sampled", style="strong"),
        Show("due"),
        Show("passage"),
    ]
    return Listing(PACE, weeks[::-1], shown) if weeks else None


def findings(results: Results, species: str) -> dict[str, Any]:
    plan = ObjectiveSettings.of(results.season)
    run, lost, finite = plan.expected_run, plan.unreadable_scales, corrected_for(plan)
    return progress(results, species) | {
        "plan": plan,
        "pace": _pace(results.rows(PACE)),
        "targets": sample_targets(results.season),
        "scales": [
            (within, [thompson(within, level, lost, finite) for level in CONFIDENCES])
            for within in COMPOSITION_PRECISIONS
        ],
        "events": [
            (within, [robson_regier(run, within, level) for level in CONFIDENCES])
            for within in RECAPTURE_PRECISIONS
            if run
        ],
    }


def summary(results: Results, species: str) -> dict[str, Any] | None:
    found = progress(results, species)
    # The tower's and the survey's own panels already give their precision.
    shown = [
        row
        for row in found["objectives"]
        if row["species"] == species and row["objective"] not in ("passage", "expansion")
    ]
    alert = found["fallback"].missed and found["conditions"][0]["species"] == species
    return found | {"objectives": shown, "alert": alert} if shown or alert else None


@season_page(Need.READ)
def planning(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/planning/page.html", findings)


season_urls = [path("planning/", planning, name="planning")]
add_tab(Tab(Section.ESTIMATES, "Planning", "planning", order=90))
add_panel(Panel("estimation/topics/planning/panel.html", summary, order=35))
