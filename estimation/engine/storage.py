"""How the engine writes outputs, and reads those that its analyses build on."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import Any

from estimation.engine.registry import Analysis, Output
from estimation.engine.results import Results, read_output
from estimation.models import Result
from fieldforms.models import Season
from fieldforms.models.stations import FROZEN
from fieldforms.sql import execute, for_database, placeholders

CONTENT = ("tables", "details", "headlines")
MOST_OUTPUTS_KEPT = 4000
# By digest, so never stale. Most of what a recompute reads is what the last one read.
_kept: dict[str, Output] = {}


def _output(season_id: int, name: str, digest: str) -> Output:
    if digest in _kept:
        return _kept[digest]
    found, output = read_output(season_id, name)
    if len(_kept) >= MOST_OUTPUTS_KEPT:
        _kept.clear()
    if found:
        _kept[found] = output
    return output


def own_output(results: Results, name: str) -> Output:
    """For analyses only, which never change what they are given."""
    if results.has_read(name) or name not in results.stored:
        return results.output(name)
    return _output(results.season.pk, name, results.stored[name].digest)


def outputs_across(results: Results, analysis: Analysis) -> dict[int, dict[str, Output]]:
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
        if _update(season, name, started, labels, same_digest=known.digest):
            return
    _update(season, name, started, values)


def _update(
    season: Season,
    name: str,
    started: datetime.datetime,
    values: Mapping[str, Any],
    same_digest: str = "",
) -> bool:
    (stamp,) = for_database(Result, {"computed_at": started})
    parameters = [
        *for_database(Result, values),
        *(season.pk, name, same_digest),
        *(season.revision, season.revision, stamp),
        *(season.pk, *map(str, FROZEN)),
    ]
    return bool(execute(_update_unless_newer(tuple(values)), parameters))


@cache
def _update_unless_newer(columns: tuple[str, ...]) -> str:
    # The test is part of the UPDATE, so a slow worker cannot overwrite a quicker one's newer work.
    return f"""
        UPDATE {Result._meta.db_table} SET {", ".join(f'"{column}" = %s' for column in columns)}
        WHERE season_id = %s AND analysis = %s AND %s IN ('', digest)
        AND (revision < %s OR revision = %s AND computed_at <= %s)
        AND (SELECT stage FROM {Season._meta.db_table} WHERE id = %s)
            NOT IN ({placeholders(len(FROZEN))})
    """


def carry_forward(unchanged: list[Result], revision: int) -> None:
    """An output whose inputs did not change also holds for the newer revision."""
    if behind := [result for result in unchanged if result.revision < revision]:
        each = placeholders(len(behind))
        execute(
            f"""UPDATE {Result._meta.db_table} SET revision = %s
            WHERE revision < %s AND id IN ({each}) AND fingerprint IN ({each})""",
            [revision, revision, *(r.pk for r in behind), *(r.fingerprint for r in behind)],
        )
