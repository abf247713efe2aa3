"""Runs a season's analyses and stores what they give. Never call it inside a request."""

import datetime
import logging

from django.utils import timezone

from estimation.engine import registry, storage
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.results import Results, Shared, content_of, digest_of
from estimation.models import Result
from fieldforms.models import Season
from fieldforms.services.season_rows import WITH_STATION, season_with_station
from fieldforms.sql import Given, Query

logger = logging.getLogger(__name__)

RETRY_AFTER = datetime.timedelta(minutes=5)
_SEASON = Query(lambda: Season.objects.filter(pk=Given("season")).values_list(*WITH_STATION))


def load(season_id: int) -> Results:
    # The revision is read before any record, so an output is never older than its label.
    for row in _SEASON.rows(season=season_id):
        return Results(season_with_station(row))
    raise Season.DoesNotExist(f"There is no season {season_id}.")


def recompute(season_id: int, *, retry_failures: bool = False) -> Results:
    """Bring the fast analyses up to date, with whatever they read from other seasons."""
    results = load(season_id)
    update(results, retry_failures=retry_failures, with_others=True)
    return results


def update(results: Results, *, retry_failures: bool = False, with_others: bool = False) -> None:
    """Run the fast analyses that are due. A worker leaves other seasons to their own messages."""
    if results.season.results_frozen:
        return
    unchanged = []
    for analysis in registry.analyses().values():
        if analysis.queue != "fast":
            continue
        if with_others:
            _update_others(results, analysis, retry_failures)
        if not results.inputs_changed(analysis):
            if not _rests_on_a_failure(results, analysis):
                unchanged.append(results.stored[analysis.name])
        elif is_due(results, analysis, retry_failures=retry_failures):
            run(results, analysis)
    storage.carry_forward(unchanged, results.season.revision)


def _rests_on_a_failure(results: Results, analysis: Analysis) -> bool:
    failed = results.failures.keys()
    return bool(failed) and any(e.name in failed for e in registry.fast_ancestry([analysis.name]))


def _update_others(results: Results, analysis: Analysis, retry_failures: bool) -> None:
    """Bring up to date what the analysis reads from the station's other seasons."""
    for other, source in results.awaited(analysis):
        if is_due(other, source, retry_failures=retry_failures):
            run(other, source)
        results.catch_up(other)


def others_due(results: Results, shared_before: list[Shared]) -> list[Results]:
    """The station's other seasons that have work to do because of what this one has just stored."""
    changed = {each.analysis for each in results.shared() if each not in shared_before}
    readers = [a for a in registry.analyses().values() if a.automatic and changed & set(a.across)]
    if not readers:
        return []
    season = results.season
    others = season.station.seasons.exclude(pk=season.pk).filter(revision__gt=0)
    if all(each.earlier_only for each in readers):
        others = others.filter(year__gt=season.year)
    return [o for o in Results.of_seasons(others) if any(is_due(o, each) for each in readers)]


def is_due(results: Results, analysis: Analysis, *, retry_failures: bool = False) -> bool:
    """Its inputs have changed, and it has not just failed on these very inputs."""
    if not results.inputs_changed(analysis):
        return False
    result = results.stored.get(analysis.name)
    if retry_failures or result is None or result.failed_at is None:
        return True
    waited = timezone.now() - result.failed_at > RETRY_AFTER
    return waited or result.failed_fingerprint != results.fingerprint(analysis)


def due(results: Results, queue: str) -> list[Analysis]:
    waiting = (each for each in registry.analyses().values() if each.automatic)
    return [each for each in waiting if each.queue == queue and is_due(results, each)]


def run(results: Results, analysis: Analysis) -> bool:
    """Compute and store one analysis, due or not. A failure is stored and logged, not raised."""
    season, started = results.season, timezone.now()
    fingerprint = results.fingerprint(analysis)
    sources = registry.sources_of(analysis, registry.analyses())
    try:
        earlier = {name: storage.own_output(results, name) for name in sources}
        context = Context(season, results.today, earlier, storage.outputs_across(results, analysis))
        output = _as_stored(analysis, analysis.compute(context))
        content = content_of(output)
        digest = digest_of(content)
    except Exception as error:
        logger.exception("The %s analysis of %s failed.", analysis.name, season)
        failure = {
            "error": f"{type(error).__name__}: {error}"[:500],
            "failed_fingerprint": fingerprint,
            "failed_at": started,
        }
        storage.store(season, analysis.name, started, failure)
        results.stored[analysis.name] = Result.objects.get(season=season, analysis=analysis.name)
        return False
    values = content | {
        "revision": season.revision,
        "computed_at": started,
        "fingerprint": fingerprint,
        "digest": digest,
        "error": "",
        "failed_fingerprint": "",
        "failed_at": None,
    }
    storage.store(season, analysis.name, started, values, results.stored.get(analysis.name))
    results.remember(Result(season=season, analysis=analysis.name, **values), output)
    return True


def _as_stored(analysis: Analysis, output: Output) -> Output:
    if extra := output.tables.keys() - {table.name for table in analysis.tables}:
        raise ValueError(f"{analysis.name} declares no table {sorted(extra)}.")
    tables = {t.name: t.to_json(output.tables.get(t.name, ())) for t in analysis.tables}
    return Output(tables, output.details, output.headlines)
