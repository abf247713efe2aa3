"""Replays the forecast in each past year, from earlier years and that year's days so far."""

from collections.abc import Sequence
from dataclasses import dataclass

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
    for year, fish in zip(judged.years, judged.fish, strict=True):
        past, run = complete({y: run for y, run in runs.items() if y < year}), runs[year]
        days = [day for day in on if day >= min(run)]
        if len(past.years) < LEAST_PAST_YEARS or not days:
            continue
        # Like a season's total, it runs from the first count, here to the usual end.
        season = range(min(run), past.days.stop)
        whole = dict(zip(judged.days, fish.tolist(), strict=True)) | dict(run)
        truth = sum(max(whole.get(day, 0.0), 0) for day in season)
        so_far = np.array(
            [sum(max(n, 0) for d, n in run.items() if d <= day and d in season) for day in days]
        )
        to_come = still_to_come(past, run, days, season=season)
        for day, found in zip(days, project(so_far, 0 * so_far, to_come), strict=True):
            simple = by_mean_proportion(past, run, day, season)
            if simple is not None and truth > 0:
                trial = Trial(truth, found.estimate, found.lower, found.upper, truth)
                replays.append(Replay(year, day, trial, simple))
    return replays
