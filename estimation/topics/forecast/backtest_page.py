"""How the gap models and the forecast did on this station's past years."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from kombu.exceptions import OperationalError

from estimation.engine import tasks
from estimation.engine.results import Results
from estimation.installed import why_no_fits
from estimation.methods.run_timing.forms import FORMS
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS
from estimation.topics.forecast.pages import is_counted
from estimation.topics.forecast.past_runs import FORECAST_BACKTEST
from estimation.topics.history.past_runs import PastRuns
from estimation.topics.history.runs import form_of
from estimation.topics.run_timing import backtest
from estimation.topics.run_timing.backtest import GAP_BACKTEST, OWN, BacktestDetails
from estimation.web.listing import Listing, Show
from estimation.web.pages import chosen_species, species_page
from estimation.web.tags import signed_percent
from estimation.web.wording import short_date
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.run_timing import GAP_MODELS
from fieldforms.roles import Need

BIAS = Show("bias", words=lambda row: signed_percent(row["bias"]))
GAP_COLUMNS = (
    Show("gap_model", template="estimation/topics/forecast/gap_model.html"),
    BIAS,
    Show("error", percent=True),
    Show("coverage", percent=True),
    Show("width", percent=True),
    Show("interval_score", "Score"),
    Show("trials"),
)
FORECAST_COLUMNS = (
    Show("date", "Made on", words=lambda row: short_date(row["date"]) if row["date"] else "All"),
    Show("error", percent=True, style="strong"),
    Show("simple_error", "Simple rule's error", percent=True),
    Show("coverage", percent=True),
    BIAS,
    Show("width", percent=True),
    Show("trials", "Forecasts"),
)


def findings(results: Results, species: str) -> dict[str, Any]:
    past = results.output("past_runs").read(PastRuns).get(species)
    form, stored = form_of(results.season), results.stored.get(backtest.NAME)
    in_use = next((name for name in FORMS if FORMS[name] == form), OWN if form else None)
    rows = results.rows(GAP_BACKTEST, species=species, years="all")
    best = min((row["interval_score"] for row in rows if not row["gap_days"]), default=None)
    tried_on = results.output(backtest.NAME).read(BacktestDetails).of
    tried = past and past.digest == tried_on.get(species)
    gaps = [
        row
        | {"label": GAP_MODELS.get(row["gap_model"], "This season's own switches")}
        | {"in_use": row["gap_model"] == in_use, "best": row["interval_score"] == best}
        for row in rows
    ]
    forecasts = results.rows(FORECAST_BACKTEST, species=species)
    overall = [past.record | {"date": None}] if past and past.record else []
    return {
        "gaps": gaps,
        "gap_table": Listing(
            GAP_BACKTEST,
            gaps,
            GAP_COLUMNS,
            row_style=lambda row: "part" if row["gap_days"] else "whole",
        ),
        "tested_at": stored.computed_at if stored and rows else None,
        "stale": bool(rows) and not tried,
        "enough": past and len(past.seen) > LEAST_PAST_YEARS,
        "least_years": LEAST_PAST_YEARS + 1,
        "forecasts": forecasts,
        "forecast_table": Listing(
            FORECAST_BACKTEST,
            forecasts + overall,
            FORECAST_COLUMNS,
            row_style=lambda row: "nowrap" if row["date"] else "strong",
        ),
        "withheld": past and past.withheld,
    }


@season_page(Need.READ)
def backtests(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/forecast/backtests.html", findings)


@season_page(Need.MANAGE)
def start(request: HttpRequest, access: Access) -> HttpResponse:
    species = chosen_species(request, access.season)
    if request.method == "POST" and access.season.results_frozen:
        messages.error(request, "This season's results are frozen. Run it in an open season.")
    elif request.method == "POST" and (missing := why_no_fits()):
        messages.error(request, missing)
    elif request.method == "POST":
        try:
            tasks.send_slow(access.season.pk, backtest.NAME, force=True)
        except (OperationalError, OSError):
            messages.error(request, "The work queue cannot be reached. Try again in a minute.")
        else:
            messages.success(
                request, "The backtest is queued. It takes a few minutes, then appears here."
            )
    return redirect(f"{access.url('backtests')}?species={species}")


season_urls = [
    path("backtests/", backtests, name="backtests"),
    path("backtests/start/", start, name="start-backtest"),
]
add_tab(Tab(Section.ESTIMATES, "Backtests", "backtests", order=28, shown=is_counted))
