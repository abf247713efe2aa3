"""Replays the forecast in each past year, from earlier years and that year's days so far."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from estimation.methods.forecast.past import Past, complete
from estimation.methods.forecast.projection import by_mean_proportion, project, still_to_come
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS, Runs, date_of
from estimation.methods.scoring import Trial

# By default, every fifth day of the month while this much of the mean run has passed.
EARLIEST, LATEST = 0.03, 0.95


@dataclass(frozen=True)
class Replay:
    year: int
    day: int
    trial: Trial
    # What dividing by the mean proportion gave.
    simple: float


def usual_days(past: Past, year: int) -> list[int]:
    fifths = (day for day in past.days if date_of(day, year).day % 5 == 0)
    return [day for day in fifths if EARLIEST <= past.share_by(day) <= LATEST]


def replay(runs: Runs, on: Sequence[int]) -> list[Replay]:
    """Only years that were mostly observed have a total to be judged by.

    A forecast is made on each day in `on` by which counting had begun.
    """
    judged, replays = complete(runs), []
    written = {
        year: json.dumps([(int(day), float(n)) for day, n in run.items()])
        for year, run in runs.items()
    }
    for year, fish in zip(judged.years, judged.fish, strict=True):
        earlier = tuple((other, text) for other, text in written.items() if other < year)
        days = tuple(day for day in on if day >= min(runs[year]))
        season, forecasts = _forecasts(earlier, written[year], days)
        whole = dict(zip(judged.days, fish.tolist(), strict=True)) | dict(runs[year])
        truth = sum(max(whole.get(day, 0.0), 0) for day in season)
        for day, (estimate, lower, upper), simple in forecasts:
            if simple is not None and truth > 0:
                replays.append(
                    Replay(year, day, Trial(truth, estimate, lower, upper, truth), simple)
                )
    return replays


class _Forecast(NamedTuple):
    day: int
    estimate_and_ends: tuple[float, float, float]
    simple: float | None


# Every later season of a station replays this year again, from the same earlier ones.
@lru_cache(maxsize=512)
def _forecasts(
    earlier: tuple[tuple[int, str], ...], own: str, days: tuple[int, ...]
) -> tuple[range, tuple[_Forecast, ...]]:
    """The days of one year's season, and its forecasts. Runs come as JSON, which can be a key."""
    past = complete({year: dict(json.loads(text)) for year, text in earlier})
    if len(past.years) < LEAST_PAST_YEARS or not days:
        return range(0), ()
    run = dict(json.loads(own))
    # Like a season's total, it runs from the first count, here to the usual end.
    season = range(min(run), past.days.stop)
    so_far = np.array(
        [sum(max(n, 0) for d, n in run.items() if d <= day and d in season) for day in days]
    )
    projections = project(so_far, 0 * so_far, still_to_come(past, run, days, season=season))
    return season, tuple(
        _Forecast(day, (p.estimate, p.lower, p.upper), by_mean_proportion(past, run, day, season))
        for day, p in zip(days, projections, strict=True)
    )
