"""Celery's way into the engine. Messages carry ids only, and any of them may be lost or doubled."""

from celery import shared_task

from estimation import engine, registry
from estimation.fitting import tasks as fitting
from estimation.releases import tasks as releases
from estimation.results import Results
from fieldforms.models import Season


@shared_task(name="estimation.recompute")
def recompute(season_id: int) -> None:
    # A message can outlive its season, when a database is restored or replaced.
    if Season.objects.filter(pk=season_id).exists():
        results = engine.recompute(season_id)
        _send_slow_work(results)
        fitting.watch(results)
        for other in engine.others_due(results):
            recompute_other.delay(other.season.pk)


@shared_task(name="estimation.recompute_other")
def recompute_other(season_id: int) -> None:
    """A season that reads one that changed. It tells no others, so messages cannot circle."""
    _send_slow_work(engine.recompute(season_id))


@shared_task(name="estimation.run_slow")
def run_slow(season_id: int, name: str, force: bool = False) -> None:
    """Run one slow analysis if it is due, then the fast ones that read it."""
    analysis = registry.analyses()[name]
    results = engine.load(season_id)
    if (force or engine.is_due(results, analysis)) and engine.run(results, analysis):
        recompute.delay(season_id)


@shared_task(name="estimation.sweep")
def sweep() -> None:
    """Find stale results in the database, whatever became of their messages."""
    seasons = Season.objects.select_related("station").order_by("-changed_at")
    for results in Results.of_seasons(seasons):
        if engine.due(results, "fast"):
            recompute.delay(results.season.pk)
        else:
            _send_slow_work(results)
        fitting.watch(results, sweeping=True)
    fitting.repair_runs()
    releases.repair()


def send_slow(season_id: int, name: str, *, force: bool = False) -> None:
    """Queue a slow analysis. Raises if the broker is down."""
    run_slow.apply_async((season_id, name, force), queue="slow")


def _send_slow_work(results: Results) -> None:
    for analysis in engine.due(results, "slow"):
        send_slow(results.season.pk, analysis.name)
