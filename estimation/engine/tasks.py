"""Celery's way into the engine. Messages carry ids only, and any of them may be lost or doubled."""

import logging
from typing import Any

from celery import shared_task
from django.dispatch import Signal

from estimation.engine import recomputing, registry, staleness, sweeping
from estimation.engine.bayesian import tasks as fitting
from estimation.engine.results import Results
from fieldforms.models import Season

logger = logging.getLogger(__name__)

SEASONS_AT_A_TIME = 60
# Sent by each sweep, for other work whose messages may have been lost.
swept = Signal()
# The epoch and revision up to which this worker has recomputed each season.
_done: dict[int, tuple[str, int]] = {}


@shared_task(name="estimation.recompute")
def recompute(season_id: int, epoch: str = "", revision: int = 0) -> None:
    """A save's message names its revision, so that the rest of a burst costs no query."""
    done_epoch, done_revision = _done.get(season_id, (None, 0))
    if epoch == done_epoch and revision <= done_revision:
        return
    try:
        results = recomputing.load(season_id)
    except Season.DoesNotExist:
        # A message can outlive its season, when a database is restored or replaced.
        return
    shared = results.shared()
    recomputing.update(results)
    _send_slow_work(results)
    fitting.watch(results)
    for other in staleness.others_due(results, shared):
        recompute_other.delay(other.season.pk)
    _done[season_id] = (str(results.season.epoch), results.season.revision)


@shared_task(name="estimation.recompute_each")
def recompute_each(changes: list[tuple[Any, ...]]) -> None:
    """Several messages for `recompute` in one."""
    for change in changes:
        try:
            recompute.run(*change)
        except Exception:
            logger.exception("Season %s was not recomputed; the sweep will try again.", change[0])


@shared_task(name="estimation.recompute_other")
def recompute_other(season_id: int) -> None:
    """A season that reads one that changed. It tells no others, so messages cannot circle."""
    _send_slow_work(recomputing.recompute(season_id))


@shared_task(name="estimation.run_slow")
def run_slow(season_id: int, name: str, force: bool = False) -> None:
    """Run one slow analysis if it is due, then the fast ones that read it."""
    analysis = registry.analyses()[name]
    results = recomputing.load(season_id)
    if (force or staleness.is_due(results, analysis)) and recomputing.run(results, analysis):
        recompute.delay(season_id)


@shared_task(name="estimation.sweep")
def sweep() -> None:
    """Find stale results in the database, whatever became of their messages."""
    sweep_seasons(sweeping.unsettled())
    fitting.repair_runs()
    swept.send(sender=None)


@shared_task(name="estimation.sweep_seasons")
def sweep_seasons(stamps: list[tuple[int, str]]) -> None:
    """Looks at a few and queues the rest, so that a save's recompute never waits long."""
    stamp_of = dict(stamps[:SEASONS_AT_A_TIME])
    seasons = Season.objects.filter(pk__in=stamp_of).select_related("station")
    for results in Results.of_seasons(seasons.order_by("-changed_at")):
        if staleness.due(results, "fast"):
            recompute.delay(results.season.pk)
        elif not _send_slow_work(results):
            sweeping.note_current(results, stamp_of[results.season.pk])
        fitting.watch(results, sweeping=True)
    if rest := stamps[SEASONS_AT_A_TIME:]:
        sweep_seasons.delay(rest)


def send_slow(season_id: int, name: str, *, force: bool = False) -> None:
    """Queue a slow analysis. Raises if the broker is down."""
    run_slow.apply_async((season_id, name, force), queue="slow")


def _send_slow_work(results: Results) -> bool:
    due = staleness.due(results, "slow")
    for analysis in due:
        send_slow(results.season.pk, analysis.name)
    return bool(due)
