"""Fitting on the slow queue. As elsewhere, the database knows what is due, not the broker."""

import datetime
import logging
import os

from celery import shared_task

from estimation.engine.bayesian import process, runs
from estimation.engine.bayesian.registry import ANY_FIT, jobs
from estimation.engine.bayesian.store import fits_of
from estimation.engine.results import Results
from estimation.installed import why_no_fits
from estimation.models import FitInputs, FitRun
from fieldforms.models import Season
from fieldforms.protocol.fitting import FitSettings

logger = logging.getLogger(__name__)

# A daily run that is cut short is tried again, but one that kills its process must not loop.
DAILY_TRIES = 3


@shared_task(name="estimation.fit")
def fit(run_id: int) -> None:
    waiting = FitRun.objects.filter(pk=run_id, state=FitRun.State.QUEUED)
    if not waiting.exists():
        return
    # It may have been asked for on the computer whose backup this is.
    if missing := why_no_fits():
        logger.warning(missing)
        waiting.update(state=FitRun.State.INTERRUPTED)
        return
    if fit.request.is_eager:
        process.run_here(run_id)
        return
    process.run_apart(run_id)
    # Its process may have died before it could claim the run, or after.
    waiting.update(state=FitRun.State.INTERRUPTED)
    runs.clear_dead()


@shared_task(name="estimation.check_fits")
def check_fits(season_id: int) -> None:
    """Mark stale fits, and start the day's run if it is due."""
    # Every command loads this module, and most have no use for NumPy.
    from estimation.engine.bayesian import inputs

    season = Season.objects.select_related("station").filter(pk=season_id).first()
    if season is None or not season.is_open or runs.active().filter(season=season).exists():
        return
    current = inputs.check(season)
    if _fits_daily(Results(season)) and _daily_run_is_due(season, current):
        start(season=season, trigger=FitRun.Trigger.DAILY)


def start(*, season: Season, trigger: FitRun.Trigger, author: str = "") -> bool:
    """Queue a run, unless the season has one. If the broker is down, the sweep sends it later."""
    run, made = runs.request(season=season, trigger=trigger, author=author)
    if made:
        try:
            fit.apply_async((run.pk,), queue="slow")
        except Exception as error:
            logger.warning("The broker is unreachable (%s); the fit will start later.", error)
    return made


def watch(results: Results, *, sweeping: bool = False) -> None:
    """Queue a look at the season's model inputs, if it could change anything."""
    from estimation.engine.bayesian import inputs

    season = results.season
    daily = sweeping and _fits_daily(results)
    if not season.is_open or not (daily or ANY_FIT in season.input_revisions):
        return
    current = FitInputs.objects.filter(season=season, stamp=inputs.stamp(season)).first()
    if current is None or (daily and _daily_run_is_due(season, current)):
        check_fits.apply_async((season.pk,), queue="slow")


def repair_runs() -> None:
    runs.clear_dead()
    for run in runs.active().filter(state=FitRun.State.QUEUED):
        fit.apply_async((run.pk,), queue="slow")


def _fits_daily(results: Results) -> bool:
    return (
        os.environ.get("UPRIVER_DAILY_FITS") != "0"
        and results.running
        and FitSettings.of(results.season).fit_daily
        and not why_no_fits()
    )


def _daily_run_is_due(season: Season, current: FitInputs) -> bool:
    midnight = datetime.datetime.combine(
        season.station.now().date(), datetime.time(), season.station.zone
    )
    today = season.fit_runs.filter(trigger=FitRun.Trigger.DAILY, requested_at__gte=midnight)
    states = list(today.values_list("state", flat=True))
    if len(states) >= DAILY_TRIES or set(states) - {FitRun.State.INTERRUPTED}:
        return False
    for job in jobs(season):
        last = fits_of(season, job.model.name, job.species).defer("output").first()
        if current.hashes.get(job.key, "") != (last.inputs if last else ""):
            return True
    return False
