"""How outputs are written, and read back in the shape that is declared today."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.db.models import Exists, Q

from estimation.engine import registry
from estimation.engine.registry import Analysis, Headline, Output
from estimation.engine.staleness import SeasonState
from estimation.engine.upgrading import upgraded
from estimation.models import Result
from fieldforms.models import Season
from fieldforms.models.stations import FROZEN

CONTENT = ("tables", "details", "headlines")
MOST_OUTPUTS_KEPT = 4000
# By digest, so never stale. Most of what a recompute reads is what the last one read.
_kept: dict[str, Output] = {}


def read_output(season_id: int, name: str) -> tuple[str, Output]:
    """A stored output with its digest."""
    found = Result.objects.filter(season=season_id, analysis=name)
    for digest, stage, tables, details, headlines in found.values_list(
        "digest", "season__stage", *CONTENT
    ):
        output = Output(tables, details, [Headline(**each) for each in headlines])
        if analysis := registry.analyses().get(name):
            output = upgraded(output, analysis, frozen=stage in FROZEN)
        return digest, output
    return "", Output()


def _output(season_id: int, name: str, digest: str) -> Output:
    if digest in _kept:
        return _kept[digest]
    found, output = read_output(season_id, name)
    if len(_kept) >= MOST_OUTPUTS_KEPT:
        _kept.clear()
    if found:
        _kept[found] = output
    return output


def own_output(results: SeasonState, name: str) -> Output:
    """For analyses only, which never change what they are given."""
    if name in results.outputs or name not in results.stored:
        return results.outputs.get(name, Output())
    return _output(results.season.pk, name, results.stored[name].digest)


def outputs_across(results: SeasonState, analysis: Analysis) -> dict[int, dict[str, Output]]:
    """The outputs that the analysis reads from other seasons, by year."""
    outputs: dict[int, dict[str, Output]] = defaultdict(dict)
    for season_id, name, digest, year in results.read_across(analysis):
        outputs[year][name] = _output(season_id, name, digest)
    return dict(outputs)


def store(
    season: Season,
    name: str,
    started: datetime.datetime,
    values: Mapping[str, Any],
    known: Result | None = None,
) -> None:
    """`known` is the result as it was last read, if there was one."""
    if known is None:
        Result.objects.bulk_create([Result(season=season, analysis=name)], ignore_conflicts=True)
    elif known.digest == values.get("digest"):
        labels = {column: value for column, value in values.items() if column not in CONTENT}
        if _update(season, name, started, labels, digest=known.digest):
            return
    _update(season, name, started, values)


def _update(
    season: Season, name: str, started: datetime.datetime, values: Mapping[str, Any], **same: str
) -> bool:
    # The test is part of the UPDATE, so a slow worker cannot overwrite a quicker one's newer work.
    older = Q(revision__lt=season.revision) | Q(revision=season.revision, computed_at__lte=started)
    frozen = Exists(Season.objects.filter(pk=season.pk, stage__in=FROZEN))
    stored = Result.objects.filter(older, ~frozen, season=season, analysis=name, **same)
    return bool(stored.update(**values))


def carry_forward(unchanged: list[Result], revision: int) -> None:
    """An output whose inputs did not change also holds for the newer revision."""
    if behind := [result for result in unchanged if result.revision < revision]:
        Result.objects.filter(
            revision__lt=revision,
            pk__in=[result.pk for result in behind],
            fingerprint__in=[result.fingerprint for result in behind],
        ).update(revision=revision)
