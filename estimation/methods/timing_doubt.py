"""How far the species-timing curve may be from the true shares on the sonar's days.

The plan gives the mixture that curve as if it were known. But it is estimated, and its fit takes
each fish for an independent trial, whereas whole weeks of a real run lie off the curve.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.species_timing import share

STRETCH_DAYS = 7
# A stretch says nothing of the curve unless n × p × (1 − p) is this large.
LEAST_INFORMATION = 3.0
# What is assumed of the misfit before any history, and how many stretches that is worth.
MISFIT, MISFIT_STRETCHES = 0.5, 5


@dataclass(frozen=True)
class TimingDoubt:
    """SDs on the logit scale."""

    intercept_sd: float = 0.0
    slope_sd: float = 0.0
    misfit: float = MISFIT

    def sd(self, days: Floats) -> Floats:
        """`days` count from the reference day. The two coefficients are taken to err together."""
        return np.asarray(np.hypot(self.intercept_sd + self.slope_sd * np.abs(days), self.misfit))


def misfit(days: Floats, first: Floats, total: Floats, curves: Floats) -> float:
    """The SD with which a week's logit departs from its year's curve, beyond sampling error.

    `first` and `total` are years × days, and `curves` years × (intercept, slope).
    """
    weeks = (days - days.min()) // STRETCH_DAYS
    in_week = weeks[:, None] == np.unique(weeks)
    expected = total * share(curves[:, :1], curves[:, 1:], days)
    seen, expected, fish = first @ in_week, expected @ in_week, total @ in_week
    information = expected * (fish - expected) / np.maximum(fish, 1)
    telling = information >= LEAST_INFORMATION

    def logit(count: Floats) -> Floats:
        return np.asarray(np.log((count + 0.5) / (fish - count + 0.5))[telling])

    squares = ((logit(seen) - logit(expected)) ** 2).sum()
    # Each year's curve was fitted to those same weeks, and took up two of them.
    free = np.maximum(telling.sum(axis=1) - 2, 0).sum()
    sampling = free * np.mean(1 / information[telling]) if free else 0.0
    excess = max(squares - sampling, 0) if free else 0.0
    return float(np.sqrt((excess + MISFIT_STRETCHES * MISFIT**2) / (free + MISFIT_STRETCHES)))
