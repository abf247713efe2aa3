"""Which seasons a sweep must look at. It passes over those that it has already found current."""

import datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from django.utils import timezone

from estimation.engine.bayesian.registry import ANY_FIT
from estimation.engine.digests import digest_of
from estimation.engine.results import Results
from fieldforms.models import Season

# While a station is being written to, its other years wait for a later sweep.
BUSY = datetime.timedelta(seconds=5)
# This worker's own memory: after a restart or an upgrade it looks at everything again.
_current: dict[int, str] = {}


def unsettled() -> list[tuple[int, str]]:
    """Seasons that may have work to do, latest change first, each with its present stamp."""
    now, found = timezone.now(), []
    columns = ("pk", "epoch", "revision", "stage", "changed_at", "station", "station__time_zone")
    seasons = Season.objects.order_by("station", "pk").values_list(*columns)
    for (_, zone), grouped in groupby(seasons, lambda row: row[-2:]):
        rows = list(grouped)
        own = {pk: f"{epoch} {revision} {stage}" for pk, epoch, revision, stage, *_ in rows}
        # Seasons read one another and the date, so a change in either unsettles them all.
        shared = digest_of([*own.values(), str(now.astimezone(ZoneInfo(zone)).date())])
        busy = any(now - row[4] < BUSY for row in rows)
        for pk, *_, changed_at, _, _ in rows:
            seen = _current.get(pk, "")
            if not seen.startswith(f"{own[pk]}|" if busy else f"{own[pk]}|{shared}"):
                found.append((changed_at, pk, f"{own[pk]}|{shared}"))
    return [(pk, stamp) for _, pk, stamp in sorted(found, reverse=True)]


def note_current(results: Results, stamp: str) -> None:
    """Unless time or another station can give it work: a retry, a daily fit, a partner's data."""
    season = results.season
    fitted = season.is_open and ANY_FIT in season.input_revisions
    if not (results.failures or results.running or fitted):
        _current[season.pk] = stamp
