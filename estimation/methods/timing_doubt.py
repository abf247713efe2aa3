"""How far the species-timing curve may be from the true shares on the sonar's days.

The plan gives the mixture that curve as if it were known. But it is estimated, and its fit takes
each fish for an independent trial, whereas whole weeks of a real run lie off the curve.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.species_timing import share

WEEK = 7
# A week says nothing of the curve unless n × p × (1 − p) is this large.
LEAST_INFORMATION = 3.0
# What is assumed of the misfit before any history, and how many years that is worth.
MISFIT, MISFIT_YEARS = 0.5, 3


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

    Weeks weigh by how many of their fish could be of either species. It is the median year's, so
    that a year of doubtful counts does not set it.

    `first` and `total` are years × days, and `curves` years × (intercept, slope).
    """
    weeks = (days - days.min()) // WEEK
    in_week = weeks[:, None] == np.unique(weeks)
    expected = total * share(curves[:, :1], curves[:, 1:], days)
    seen, expected, fish = first @ in_week, expected @ in_week, total @ in_week
    information = expected * (fish - expected) / np.maximum(fish, 1)
    apart = np.log((seen + 0.5) / (fish - seen + 0.5) * (fish - expected + 0.5) / (expected + 0.5))
    variances = [MISFIT**2] * MISFIT_YEARS
    for weights, departures in zip(information, apart, strict=True):
        telling = weights >= LEAST_INFORMATION
        # The year's curve was fitted to those same weeks, and took up two of them.
        if (free := telling.sum() - 2) > 0:
            excess = max(weights[telling] @ departures[telling] ** 2 / free - 1, 0)
            variances.append(excess / weights[telling].mean())
    return float(np.sqrt(np.median(variances)))
