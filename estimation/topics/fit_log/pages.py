"""The Models page: the button, each model's state and plot, and a page for each fit."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.http import require_POST

from estimation.engine.bayesian import inputs, runs, store, tasks
from estimation.engine.bayesian.registry import ANY_FIT, Job, models
from estimation.engine.bayesian.status import Status, statuses
from estimation.engine.results import Results
from estimation.methods.daily import Method
from estimation.methods.sampling import MAX_DIVERGENT_SHARE, MAX_R_HAT, MIN_ESS
from estimation.models import Fit, FitInputs, FitRun
from estimation.topics.fit_log.analysis import FITS
from estimation.topics.forecast.pages import is_counted
from estimation.topics.passage.tables import DAILY
from estimation.web.pages import Panel, add_panel, render_live
from fieldforms.access import Access, season_page
from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.fitting import FitSettings
from fieldforms.protocol.groups import all_settings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.roles import Need
from fieldforms.services.protocols import change_protocol

LISTED_FITS = 40
LIMITS = {"r_hat": MAX_R_HAT, "ess": MIN_ESS, "divergent": MAX_DIVERGENT_SHARE * 100}
MODEL_OF = {Method.SONAR_MIXTURE: "mixture", Method.RUN_TIMING: "run_timing"}


class Fitting(Results):
    """Results whose page also follows the season's latest run."""

    def __init__(self, season: Season) -> None:
        super().__init__(season)
        self.run = season.fit_runs.order_by("pk").last()
        if self.run and runs.is_dead(self.run):
            self.run.state = FitRun.State.INTERRUPTED
        watched = season.is_open and ANY_FIT in season.input_revisions
        self.checking = watched and not inputs.is_checked(season)

    def state(self) -> list[Any]:
        run = self.run and [self.run.pk, self.run.state, self.run.step, self.run.progress]
        looked = FitInputs.objects.filter(season=self.season).values_list("stamp").first()
        return [*super().state(), run, self.checking, looked]


@season_page(Need.READ)
def models_page(request: HttpRequest, access: Access) -> HttpResponse:
    if request.method == "POST":
        _start(request, access)
        return redirect(access.url("models"))
    results = Fitting(access.season)
    return render_live(
        request, "estimation/topics/fit_log/page.html", [results], lambda: _context(results)
    )


def _start(request: HttpRequest, access: Access) -> None:
    author = access.user.get_username()
    try:
        if not tasks.start(season=access.season, trigger=FitRun.Trigger.PAGE, author=author):
            messages.warning(request, "A fit is already under way. Fit again when it has ended.")
    except Refused as refusal:
        messages.error(request, str(refusal))


def _context(results: Fitting) -> dict[str, Any]:
    season, run = results.season, results.run
    found = statuses(season)
    fits = [(status, fit) for status in found for fit in status.fits]
    return {
        "results": results,
        "run": run,
        "busy": run and run.state in (FitRun.State.QUEUED, FitRun.State.RUNNING),
        "found_nothing": run and not any(fit.run_id == run.pk for _, fit in fits),
        "cards": [_card(season, status) for status in found if status.needed],
        "unneeded": [status.job.title for status in found if not status.needed],
        "log": sorted(fits, key=lambda pair: -pair[1].pk)[:LISTED_FITS],
        "more": max(len(fits) - LISTED_FITS, 0),
        "years": _years(season),
        "settings": FitSettings.of(season),
    }


def _card(season: Season, status: Status) -> dict[str, Any]:
    job = status.job
    drawn = store.shown(season, job.model.name, job.species)
    return {
        "status": status,
        "drawn": drawn,
        "summary": job.model.summary(drawn.output) if drawn else [],
        "species": job.species or SeasonSettings.of(season).species[0],
    }


def _years(season: Season) -> dict[str, list[tuple[str, int, bool]]]:
    """By station: each year's spelling in the setting, the year, and whether it is left out."""
    fit, settings = store.shown(season, "species_timing"), FitSettings.of(season)
    choices = {}
    for code, years in fit.output["stations"].items() if fit else ():
        own = code == season.station.code
        if own or code == settings.partner_station:
            out = settings.excluded_years(code, own=own)
            choices[code] = [(f"{y}" if own else f"{code}:{y}", y, y in out) for y in years]
    return dict(sorted(choices.items(), key=lambda item: item[0] != season.station.code))


@season_page(Need.MANAGE)
@require_POST
def leave_out_years(request: HttpRequest, access: Access) -> HttpResponse:
    season = access.season
    before = (FitSettings.of(season).timing_excluded or "").split(", ")
    offered = {choice for years in _years(season).values() for choice, _, _ in years}
    # Years that the form did not list stay as they were.
    unlisted = [y for y in before if y.removeprefix(f"{season.station.code}:") not in offered]
    chosen = {"timing_excluded": " ".join([*unlisted, *request.POST.getlist("year")])}
    reason = request.POST.get("reason", "").replace("\0", "")[:500]
    try:
        change_protocol(season=season, actor=access.actor(), settings=chosen, reason=reason)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        _start(request, access)
    return redirect(access.url("models"))


@season_page(Need.READ)
def fit_page(request: HttpRequest, access: Access, number: int) -> HttpResponse:
    fit = get_object_or_404(access.season.fits.select_related("run"), pk=number)
    if fit.model not in models():
        raise Http404
    refusal = ""
    if request.method == "POST":
        try:
            store.accept(fit=fit, actor=access.actor(), reason=request.POST.get("reason", ""))
        except Refused as error:
            refusal = str(error)
        else:
            messages.success(request, "The fit is now in use. Your reason is kept with it.")
            return redirect(access.url("models"))
    context = _fit_context(access.season, fit) | {"refusal": refusal}
    return render(request, "estimation/topics/fit_log/fit.html", context)


def _fit_context(season: Season, fit: Fit) -> dict[str, Any]:
    model, known = models()[fit.model], all_settings()
    doubtful = season.is_open and fit.state == Fit.State.NOT_CONVERGED and not fit.accepted_at
    return {
        "fit": fit,
        "job": Job(model, fit.species),
        "in_use": store.adopted(season, fit.model, fit.species) == fit,
        "acceptable": doubtful and store.shown(season, fit.model, fit.species) == fit,
        "summary": model.summary(fit.output) if fit.output else [],
        "settings": [
            (known[name].label, f"{known[name].text_of(value)} {known[name].unit}".strip())
            for name, value in fit.settings.items()
            if name in known
        ],
        "limits": LIMITS,
    }


def cautions(results: Results, species: str) -> dict[str, Any] | None:
    """On the dashboard: doubts about the fits behind this species' total."""
    fits = [row for row in results.rows(FITS) if row["species"] in (None, species)]
    if not fits:
        return None
    used = {MODEL_OF.get(row["method"]) for row in results.rows(DAILY, species=species)}
    notes = []
    for name, model in models().items():
        own = [row for row in fits if row["model"] == name]
        current = next((row for row in own if row["in_use"]), None) if name in used else None
        if current and current["stale"]:
            notes.append(f"{model.title}: the fit in use is stale, as its data have changed.")
        if current and current["accepted_by"]:
            notes.append(f"{model.title}: a biologist chose to use a fit that did not converge.")
        if own and own[-1]["state"] == Fit.State.NOT_CONVERGED and not own[-1]["in_use"]:
            notes.append(f"{model.title}: the latest fit did not converge, and is not used.")
    return {"notes": notes} if notes else None


season_urls = [
    path("models/", models_page, name="models"),
    path("models/years/", leave_out_years, name="model-years"),
    path("models/fits/<int:number>/", fit_page, name="fit"),
]
add_tab(Tab(Section.ESTIMATES, "Models", "models", order=25, also=("fit",), shown=is_counted))
add_panel(Panel("estimation/topics/fit_log/panel.html", cautions, order=12))
