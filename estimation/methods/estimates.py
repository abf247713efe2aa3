"""An estimate with its variance, and the ways in which two are combined."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Unavailable(Exception):
    """A quantity cannot be estimated. The message says why, in words for the user."""


class Estimate(NamedTuple):
    value: float
    # None where it cannot be estimated, as from a single fish.
    variance: float | None = None

    @property
    def se(self) -> float | None:
        return None if self.variance is None else math.sqrt(self.variance)


def proportion(count: float, sample: float) -> Estimate:
    """A binomial proportion (ADF&G 2019, eq. 16–17; Chena 1991, eq. 5–8)."""
    p = count / sample
    return Estimate(p, p * (1 - p) / (sample - 1) if sample > 1 else None)


def product(x: Estimate, y: Estimate) -> Estimate:
    """The product of independent estimates (Goodman 1960; ADF&G 2019, eq. 19, 23 and 29)."""
    if x.variance is None or y.variance is None:
        return Estimate(x.value * y.value)
    variance = x.value**2 * y.variance + y.value**2 * x.variance - x.variance * y.variance
    # The unbiased form goes negative only when both CVs are over 100%.
    return Estimate(x.value * y.value, variance if variance >= 0 else None)


def total(parts: Iterable[Estimate]) -> Estimate:
    """The sum of independent estimates."""
    listed = list(parts)
    variances = [part.variance for part in listed if part.variance is not None]
    known = len(variances) == len(listed)
    return Estimate(sum(part.value for part in listed), sum(variances) if known else None)
