"""Fits a season's models in turn, in the calling process, and stores each fit."""

import logging
import math
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from django.db import transaction
from django.utils import timezone

from estimation.engine import recomputing
from estimation.engine.bayesian import inputs, runs
from estimation.engine.bayesian.inputs import Prepared
from estimation.engine.bayesian.registry import ANY_FIT, Job, fit_input, jobs
from estimation.engine.bayesian.store import SAMPLED, fits_of
from estimation.engine.digests import digest_of
from estimation.engine.results import Results
from estimation.methods.sampling import TooLittleData
from estimation.models import Fit, FitRun
from fieldforms.models import Season
from fieldforms.protocol.groups import effective_protocol
from fieldforms.services.revisions import mark_changed

logger = logging.getLogger(__name__)

REPORT_SECONDS = 1.0
# Told what is being fitted, and the share of that which is done.
Watcher = Callable[[str, float], None]


@dataclass(frozen=True)
class Outcome:
    job: Job
    fit: Fit
    # False where the inputs are those of the last fit, which therefore stands.
    new: bool


def execute(
    run: FitRun,
    *,
    again: bool = False,
    watch: Watcher = lambda step, done: None,
    tell: Callable[[Outcome], None] = lambda outcome: None,
) -> list[Outcome]:
    """Carry out a run that this process has claimed, and leave the estimates up to date."""
    outcomes = []
    with runs.alive(run.pk):
        results = inputs.current_results(run.season)
        planned = jobs(results.season)
        for index, job in enumerate(planned):
            reporter = _reporter(run, index, len(planned), watch)
            if outcome := _one(run, results, job, reporter, again=again):
                outcomes.append(outcome)
                tell(outcome)
            # Later models read what this one changed.
            results = recomputing.recompute(run.season_id)
        inputs.check(results.season)
    return outcomes


def _reporter(run: FitRun, index: int, total: int, watch: Watcher) -> Watcher:
    due = 0.0

    def report(step: str, done: float) -> None:
        nonlocal due
        watch(step, done)
        if time.monotonic() >= due:
            runs.report(run.pk, step=step, progress=(index + done) / total)
            due = time.monotonic() + REPORT_SECONDS

    return report


def _one(
    run: FitRun, results: Results, job: Job, report: Watcher, *, again: bool
) -> Outcome | None:
    season, began = results.season, time.monotonic()
    last = fits_of(season, job.model.name, job.species).defer("output").first()
    fit = Fit(
        season=season,
        run=run,
        model=job.model.name,
        species=job.species,
        started_at=timezone.now(),
        revision=season.revision,
    )
    try:
        prepared = inputs.prepare(results, job)
        fit.inputs, fit.message = prepared.hash, prepared.lacking
        if not prepared.hash:
            fit.state = Fit.State.TOO_LITTLE_DATA if prepared.lacking else Fit.State.NOT_NEEDED
        elif last and last.state in SAMPLED and last.inputs == prepared.hash and not again:
            return Outcome(job, last, new=False)
        else:
            _sample(fit, season, job, prepared, report)
    except runs.Superseded:
        raise
    except TooLittleData as lack:
        fit.state, fit.message = Fit.State.TOO_LITTLE_DATA, str(lack)
    except Exception as error:
        logger.exception("Fitting %s for %s failed.", job.key, season)
        fit.state, fit.message = Fit.State.FAILED, f"{type(error).__name__}: {error}"[:500]
    fit.seconds = time.monotonic() - began
    if fit.state == Fit.State.NOT_NEEDED:
        if last and last.state != fit.state:
            _store(fit)
        return None
    lacking = Fit.State.TOO_LITTLE_DATA, fit.message, fit.inputs
    if last and fit.state == last.state and (last.state, last.message, last.inputs) == lacking:
        return Outcome(job, last, new=False)
    _store(fit)
    return Outcome(job, fit, new=True)


def _sample(fit: Fit, season: Season, job: Job, prepared: Prepared, report: Watcher) -> None:
    protocol, sampling = effective_protocol(season), job.model.sampling_for(season)
    fit.settings = {name: protocol[name] for name in job.model.settings}
    for step in (job.title, f"{job.title}, again with longer chains"):
        fit.sampling, fit.tries = asdict(sampling), fit.tries + 1
        fitted = job.model.fit(prepared.inputs, sampling, _progress(report, step))
        if fitted.diagnostics.converged:
            break
        sampling = sampling.longer()
    # Refuses an output that is not plain JSON, here rather than in the database.
    digest_of(fitted.output)
    found = fitted.diagnostics
    fit.state = Fit.State.CONVERGED if found.converged else Fit.State.NOT_CONVERGED
    fit.message = "; ".join(found.problems)
    fit.r_hat = found.r_hat if math.isfinite(found.r_hat) else None
    fit.ess, fit.divergences, fit.output = found.ess, found.divergences, fitted.output


def _progress(report: Watcher, step: str) -> Callable[[float], Any]:
    return lambda done: report(step, done)


def _store(fit: Fit) -> None:
    with transaction.atomic():
        # Holds the run's row, so that a run given up for dead cannot store over its successor.
        runs.report(fit.run_id)
        fit.save()
        mark_changed(fit.season, ANY_FIT, fit_input(fit.model))
