"""Reads a season together with its station, in a query that is compiled once."""

from collections.abc import Sequence
from typing import Any

from fieldforms.models import Season, Station
from fieldforms.sql import columns_of, instance_of

_OWN = columns_of(Season)
WITH_STATION = (*_OWN, *columns_of(Station, "station"))


def season_with_station(row: Sequence[Any]) -> Season:
    """From a row that starts with the columns `WITH_STATION`."""
    season = instance_of(Season, row)
    season.station = instance_of(Station, row, len(_OWN))
    return season
