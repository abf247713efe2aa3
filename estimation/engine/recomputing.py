"""Runs a season's analyses and stores what they give. Never call it inside a request."""

import logging

from django.utils import timezone

from estimation.engine import registry, storage
from estimation.engine.digests import content_of, digest_of
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.results import Results
from estimation.engine.staleness import SeasonState, is_due
from estimation.models import Result
from fieldforms.models import Season

logger = logging.getLogger(__name__)


def load(season_id: int) -> Results:
    # The revision is read before any record, so an output is never older than its label.
    return Results(Season.objects.select_related("station").get(pk=season_id))


def recompute(season_id: int, *, retry_failures: bool = False) -> Results:
    """Bring the fast analyses up to date, with whatever they read from other seasons."""
    results = load(season_id)
    update(results, retry_failures=retry_failures, with_others=True)
    return results


def update(
    results: SeasonState, *, retry_failures: bool = False, with_others: bool = False
) -> None:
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


def _rests_on_a_failure(results: SeasonState, analysis: Analysis) -> bool:
    failed = results.failures.keys()
    return bool(failed) and any(e.name in failed for e in registry.fast_ancestry([analysis.name]))


def _update_others(results: SeasonState, analysis: Analysis, retry_failures: bool) -> None:
    """Bring up to date what the analysis reads from the station's other seasons."""
    for other, source in results.awaited(analysis):
        if is_due(other, source, retry_failures=retry_failures):
            run(other, source)
        results.catch_up(other)


def run(results: SeasonState, analysis: Analysis) -> bool:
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
