"""A station's past as frames, for the sonar models. It loads pandas: import it inside `prepare`."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from estimation.topics.history import past
from fieldforms.models import Season, Station

_TYPES = {"year": "int64", "date": "datetime64[ns]"}
_TYPES |= dict.fromkeys(("count", "length", "sonar_length", "true_length"), "float64")


def _frame(rows: Iterable[Sequence[Any]], *columns: str) -> pd.DataFrame:
    frame = pd.DataFrame(sorted(map(tuple, rows)), columns=list(columns))
    return frame.astype({name: _TYPES[name] for name in columns if name in _TYPES})


def species_counts(station: Station) -> pd.DataFrame:
    """Net counts, which may be negative."""
    rows = (
        (part.year, day, part.species, count)
        for part in past.counts(station, refresh=True)
        for day, count in part.values.items()
    )
    return _frame(rows, "year", "date", "species", "count")


def length_samples(season: Season) -> pd.DataFrame:
    """A row per fish of the season's river."""
    rows = (
        (part.year, part.species, sex, length)
        for part in past.lengths(season, refresh=True)
        for sex, lengths in part.values.items()
        for length in lengths
    )
    return _frame(rows, "year", "species", "sex", "length")


def tethered_pairs(station: Station) -> pd.DataFrame:
    series = past.tethered(station)
    return _frame(series.values["pairs"] if series else (), "sonar_length", "true_length")
