"""The error of filling a gap, learned by hiding like stretches of the season's observed days.

Eq. 13 gives a filled day the error of counting it, which is nothing at a weir. But the day was not
counted, and runs come in pulses: the error that matters is how far a mean of its neighbours can be
from the fish that came. That error is in proportion to the run, and larger upward than downward.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.daily import Day, is_observed
from estimation.methods.shared_errors import SharedError

# Fish a day that are added to both sides of a ratio, so that an empty stretch has one.
OFFSET = 2.0
# The SD of ln(fish ÷ fill) at the Chilkoot weir, and how many stretches that experience is worth.
USUAL_SD, USUAL_WEIGHT = 0.6, 1.0
# Stretches count less the more their level differs from the gap's, on a log scale.
LEVEL_SD = 1.0
# The interval's reach in SDs. It is longer upward, since a gap may hide the run's highest pulse.
DOWN, UP = 1.8, 2.7
# But no pulse is taken to be more than this many times the highest that was seen.
MOST_PULSE = 3.0
# How alike two days of one gap err.
CORRELATION = 0.5


@dataclass(frozen=True)
class Filling:
    """One gap's error, in fish."""

    days: int
    fish: float
    se: float
    lower: float
    upper: float
    # The observed stretches that were hidden to learn it.
    stretches: int


def gaps_in(days: Sequence[Day]) -> list[list[Day]]:
    """Each run of days that have an estimate, but no error of their own."""

    def borrows(day: Day) -> bool:
        return day.estimate is not None and day.borrowed and not is_observed(day.method)

    return [list(run) for is_gap, run in groupby(days, key=borrows) if is_gap]


def filling_of(gap: Sequence[Day], days: Sequence[Day]) -> Filling:
    observed = np.array([d.estimate if is_observed(d.method) else np.nan for d in days], float)
    length, fish = len(gap), sum(day.estimate or 0.0 for day in gap)
    offset = OFFSET * length
    level = abs(fish) + offset
    true, filled = (np.maximum(each, 0) + offset for each in hidden_stretches(observed, length))
    # Stretches overlap, so it takes `length` of them to say as much as one that stands alone.
    weights = np.exp(-0.5 * (np.log(filled / level) / LEVEL_SD) ** 2) / length
    squares = weights @ np.log(true / filled) ** 2 + USUAL_WEIGHT * USUAL_SD**2
    sd = math.sqrt(squares / (weights.sum() + USUAL_WEIGHT))
    highest = MOST_PULSE * true.max(initial=level)
    seen = sum(day.at_least or 0.0 for day in gap)
    lower = fish - level * (1 - math.exp(-DOWN * sd))
    upper = fish + min(level * math.exp(UP * sd), highest) - level
    # The root mean square of a lognormal error about its median.
    se = level * math.sqrt(math.exp(2 * sd**2) - 2 * math.exp(sd**2 / 2) + 1)
    return Filling(length, fish, se, max(lower, seen) if fish >= 0 else lower, upper, len(true))


def hidden_stretches(observed: Floats, length: int) -> tuple[Floats, Floats]:
    """For each observed stretch between two observed days: its fish, and eq. 14's fill of it."""
    if len(observed) < length + 2:
        return np.zeros(0), np.zeros(0)
    padded = np.pad(observed, length - 1, constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 3 * length)
    windows = windows[np.isfinite(windows[:, length - 1 : 2 * length + 1]).all(axis=1)].copy()
    true = windows[:, length : 2 * length].sum(axis=1)
    windows[:, length : 2 * length] = np.nan
    fills = [np.nanmean(windows[:, day : day + 2 * length + 1], axis=1) for day in range(length)]
    return true, np.sum(fills, axis=0)


def as_shared_error(gap: Sequence[Day], filling: Filling) -> SharedError:
    sizes = np.array([abs(day.estimate or 0.0) + OFFSET for day in gap])
    shares, dates = sizes / sizes.sum(), [day.date for day in gap]
    parts = shares * filling.se
    variances = parts**2 / (CORRELATION + (1 - CORRELATION) * (shares**2).sum())
    return SharedError(
        dict(zip(dates, parts.tolist(), strict=True)),
        dict(zip(dates, variances.tolist(), strict=True)),
        below=(filling.fish - filling.lower) / filling.se,
        above=(filling.upper - filling.fish) / filling.se,
    )
