"""Reads tower counts quickly: every save's checks do, and every recompute."""

import datetime
import json
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from fieldforms.models import Season
from fieldforms.models.counts import net_passage
from fieldforms.services.loaders import tower_rows

_TALLIES = ("up", "down", "net")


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
    rows = tower_rows(season, first, last)
    return [TowerPeriod._make((*row[:6], _passage(*row[6:]))) for row in rows]


# Counts are small numbers, so the same few texts come again and again.
@lru_cache(maxsize=20_000)
def _passage(*texts: str) -> Mapping[str, int]:
    return net_passage(dict(zip(_TALLIES, map(json.loads, texts), strict=True)))
