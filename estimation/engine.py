"""Runs a season's analyses and stores what they give. Never call it inside a request."""

import datetime
import logging
from collections.abc import Mapping

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from estimation import registry
from estimation.models import Result
from estimation.registry import Analysis, Context, Output
from estimation.results import Results, content_of, digest_of
from fieldforms.models import Season
from fieldforms.models.stations import FROZEN

logger = logging.getLogger(__name__)

RETRY_AFTER = datetime.timedelta(minutes=5)


def load(season_id: int) -> Results:
    # The revision is read before any record, so an output is never older than its label.
    return Results(Season.objects.select_related("station").get(pk=season_id))


def recompute(season_id: int, *, retry_failures: bool = False) -> Results:
    """Bring the fast analyses up to date. After a burst of saves, only the first call has work."""
    results = load(season_id)
    if results.season.results_frozen:
        return results
    unchanged = []
    for analysis in registry.analyses().values():
        if analysis.queue != "fast":
            continue
        _update_others(results, analysis, retry_failures)
        if is_due(results, analysis, retry_failures=retry_failures):
            run(results, analysis)
        elif not results.is_stale(analysis):
            unchanged.append(results.stored[analysis.name])
    _carry_forward(unchanged, results.season.revision)
    return results


def _update_others(results: Results, analysis: Analysis, retry_failures: bool) -> None:
    """Bring up to date what the analysis reads from the station's other seasons."""
    for other, source in results.awaited(analysis):
        if is_due(other, source, retry_failures=retry_failures):
            run(other, source)
        results.catch_up(other)


def others_due(results: Results) -> list[Results]:
    """The station's other seasons that have work to do because of what this one has stored."""
    readers = [each for each in registry.analyses().values() if each.across and each.automatic]
    for other in results.others if readers else ():
        other.catch_up(results)
    return [
        other
        for other in (results.others if readers else ())
        if other.season.revision and any(is_due(other, each) for each in readers)
    ]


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
        earlier = {name: results.output(name) for name in sources}
        context = Context(season, results.today, earlier, results.across(analysis))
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
        _store(season, analysis, started, failure)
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
    _store(season, analysis, started, values)
    results.remember(Result(season=season, analysis=analysis.name, **values), output)
    return True


def _as_stored(analysis: Analysis, output: Output) -> Output:
    if extra := output.tables.keys() - {table.name for table in analysis.tables}:
        raise ValueError(f"{analysis.name} declares no table {sorted(extra)}.")
    tables = {t.name: t.to_json(output.tables.get(t.name, ())) for t in analysis.tables}
    return Output(tables, output.details, output.headlines)


def _store(
    season: Season, analysis: Analysis, started: datetime.datetime, values: Mapping[str, object]
) -> None:
    # The test is part of the UPDATE, so a slow worker cannot overwrite a quicker one's newer work.
    older = Q(revision__lt=season.revision) | Q(revision=season.revision, computed_at__lte=started)
    with transaction.atomic():
        Result.objects.bulk_create(
            [Result(season=season, analysis=analysis.name)], ignore_conflicts=True
        )
        mine = Result.objects.filter(older, season=season, analysis=analysis.name)
        mine.exclude(season__stage__in=FROZEN).update(**values)


def _carry_forward(unchanged: list[Result], revision: int) -> None:
    """An output whose inputs did not change also holds for the newer revision."""
    same = Q()
    for result in unchanged:
        if result.revision < revision:
            same |= Q(pk=result.pk, fingerprint=result.fingerprint)
    if same:
        Result.objects.filter(same, revision__lt=revision).update(revision=revision)
