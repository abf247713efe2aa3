"""Reads tower counts quickly: every save's checks do, and every recompute."""

import datetime
import json
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from django.db.models import DateField, TextField
from django.db.models.functions import Cast

from fieldforms.models import Season, State
from fieldforms.models.counts import TowerCount, net_passage
from fieldforms.sql import Given, Query

_TALLIES = ("up", "down", "net")
_PERIODS = Query(
    lambda: TowerCount.objects.filter(
        season=Given("season"),
        state=State.ACTIVE,
        date__gte=Given("first", DateField),
        date__lte=Given("last", DateField),
    ).values_list(
        *("site_id", "date", "hour", "clarity", "missed"),
        *(Cast(name, TextField()) for name in ("id", *_TALLIES)),
    )
)


class TowerPeriod(NamedTuple):
    site_id: int
    date: datetime.date
    hour: int
    clarity: int | None
    missed: bool
    id: str
    passage: Mapping[str, int]


def tower_periods(
    season: Season,
    first: datetime.date = datetime.date.min,
    last: datetime.date = datetime.date.max,
) -> list[TowerPeriod]:
    rows = _PERIODS.rows(season=season.pk, first=first, last=last)
    return [TowerPeriod._make((*row[:6], _passage(*row[6:]))) for row in rows]


# Counts are small numbers, so the same few texts come again and again.
@lru_cache(maxsize=20_000)
def _passage(*texts: str) -> Mapping[str, int]:
    return net_passage(dict(zip(_TALLIES, map(json.loads, texts), strict=True)))
