"""A station's past as frames, for the models. Import it inside `compute`: it loads pandas.

An analysis that uses a loader names what it rests on, so that it goes stale with it:

| loader           | `inputs`         | `across`, and `reads` for its own season |
|------------------|------------------|------------------------------------------|
| `daily_history`  | `history`        | `kept_days`                              |
| `species_counts` | `species_counts` | `kept_counts`                            |
| `length_samples` | `lengths`        | `kept_lengths`                           |
| `tethered_pairs` | `tethered`       |                                          |
"""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from estimation import past
from fieldforms.models import Season, Station
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.past_series import rivers_of, standing

_TYPES = {"year": "int64", "date": "datetime64[ns]", "observed": "bool"}
_TYPES |= dict.fromkeys(("estimate", "count", "length", "sonar_length", "true_length"), "float64")


def _frame(rows: Iterable[Sequence[Any]], *columns: str) -> pd.DataFrame:
    frame = pd.DataFrame(sorted(map(tuple, rows)), columns=list(columns))
    return frame.astype({name: _TYPES[name] for name in columns if name in _TYPES})


def daily_history(station: Station, *, observed_only: bool = True) -> pd.DataFrame:
    """`method`: visual, sonar, sonar_threshold, undocumented or (not observed) interpolated."""
    rows = (
        (part.species, part.year, day, estimate, method, method != past.INTERPOLATED, part.source)
        for part in past.days(station, refresh=True)
        for day, (estimate, method) in part.values.items()
        if method != past.INTERPOLATED or not observed_only
    )
    return _frame(rows, "species", "year", "date", "estimate", "method", "observed", "source")


def species_counts(station: Station) -> pd.DataFrame:
    """Net counts, which may be negative."""
    rows = (
        (part.year, day, part.species, count, part.source)
        for part in past.counts(station, refresh=True)
        for day, count in part.values.items()
    )
    return _frame(rows, "year", "date", "species", "count", "source")


def length_samples(season: Season, *, all_rivers: bool = False) -> pd.DataFrame:
    """A row per fish. The season's own river goes by its station's code."""
    parts = [(season.station.code, part) for part in past.lengths(season, refresh=True)]
    own = {*rivers_of(season), season.station.code}
    for (river, species, year), series in (
        standing(SeriesKind.LENGTHS).items() if all_rivers else ()
    ):
        if river not in own:
            parts.append((river, past.Part(species, year, series.values, series)))
    rows = (
        (river, part.year, part.species, sex, length, part.source)
        for river, part in parts
        for sex, lengths in part.values.items()
        for length in lengths
    )
    return _frame(rows, "river", "year", "species", "sex", "length", "source")


def tethered_pairs(station: Station) -> pd.DataFrame:
    series = past.tethered(station)
    return _frame(series.values["pairs"] if series else (), "sonar_length", "true_length")
