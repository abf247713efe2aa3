"""Escapement from repeated live counts: fish-days over stream life and observer efficiency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from estimation.methods.estimates import Estimate, Unavailable

Floats = NDArray[np.float64]
# The curve's coefficients, and so the fewest surveys with fish that can fix it.
TERMS = 3
MOST_STEPS = 100


def trapezoid(days: Sequence[float], counts: Sequence[float]) -> float:
    """Fish-days between the first and the last survey."""
    if len(days) < 2:
        raise Unavailable("One survey gives no area.")
    return float(_weights(days) @ np.asarray(counts, dtype=float))


def _weights(days: Sequence[float]) -> Floats:
    """The days that each count stands for: half the way to each neighbour."""
    gaps = np.diff(np.asarray(days, dtype=float))
    return np.convolve(gaps, [0.5, 0.5])


def tails(counts: Sequence[float], stream_life: float) -> float:
    """Fish-days before the first survey and after the last: half a stream life for each fish."""
    return (counts[0] + counts[-1]) * stream_life / 2


def trapezoid_variance(days: Sequence[float], counts: Sequence[float], dispersion: float) -> float:
    """With each count's variance in proportion to its size, as in the Gaussian fit."""
    return dispersion * float(_weights(days) ** 2 @ np.asarray(counts, dtype=float))


@dataclass(frozen=True)
class Curve:
    """ln E(count) = b0 + b1 x + b2 x², where x = (day - centre) / scale."""

    centre: float
    scale: float
    coefficients: Floats
    unscaled_covariance: Floats
    # The variance of a count over its mean. None where no survey is left over to tell it.
    dispersion: float | None

    def at(self, days: Sequence[float]) -> list[float]:
        return list(np.exp(_design(days, self.centre, self.scale) @ self.coefficients).tolist())

    @property
    def peak_day(self) -> float:
        _, b1, b2 = self.coefficients
        return float(self.centre - self.scale * b1 / (2 * b2))

    def fish_days(self) -> Estimate:
        """The whole area, with its delta-method variance (Millar and others 2012)."""
        b0, b1, b2 = self.coefficients.tolist()
        # Level counts give a b2 that differs from zero only by rounding.
        if b2 > -1e-9 or (height := b0 - b1**2 / (4 * b2)) > 50:
            raise Unavailable("The counts do not rise and fall, so no Gaussian curve fits them.")
        area = self.scale * math.sqrt(-math.pi / b2) * math.exp(height)
        if self.dispersion is None:
            return Estimate(area)
        gradient = area * np.array([1, -b1 / (2 * b2), b1**2 / (4 * b2**2) - 1 / (2 * b2)])
        return Estimate(
            area, self.dispersion * float(gradient @ self.unscaled_covariance @ gradient)
        )


def _design(days: Sequence[float], centre: float, scale: float) -> Floats:
    x = (np.asarray(days, dtype=float) - centre) / scale
    return np.column_stack([np.ones_like(x), x, x**2])


def fit_curve(days: Sequence[float], counts: Sequence[float]) -> Curve:
    """Quasi-Poisson regression, by iteratively reweighted least squares. Days are distinct."""
    seen = np.asarray(counts, dtype=float)
    if np.count_nonzero(seen) < TERMS:
        raise Unavailable("A Gaussian curve needs three surveys that saw fish.")
    centre, scale = float(np.average(days, weights=seen)), float(np.std(days))
    design, log_mean = _design(days, centre, scale), np.log(seen + 0.1)
    for _ in range(MOST_STEPS):
        # The limits keep a survey far from the run from dividing by zero.
        mean = np.exp(np.clip(log_mean, -200, 200))
        information = design.T @ (mean[:, None] * design)
        covariance = np.linalg.pinv(information)
        coefficients = covariance @ design.T @ (mean * log_mean + seen - mean)
        previous, log_mean = log_mean, design @ coefficients
        if np.allclose(log_mean, previous, rtol=1e-7, atol=1e-7):
            spare = len(seen) - TERMS
            pearson = float(np.sum((seen - mean) ** 2 / mean))
            # Counts that happen to lie on the curve are still no surer than Poisson counts.
            dispersion = max(pearson / spare, 1) if spare else None
            return Curve(centre, scale, coefficients, covariance, dispersion)
    raise Unavailable("No Gaussian curve fits these counts.")


class Stream(NamedTuple):
    """What one site's escapement is made of."""

    fish_days: Estimate
    # Those of the variance of the fish-days.
    degrees: int
    stream_life: Estimate
    efficiency: Estimate

    @property
    def fish(self) -> float:
        return self.fish_days.value / (self.stream_life.value * self.efficiency.value)


class Escapement(NamedTuple):
    estimate: float
    variance: float | None = None
    lower: float | None = None
    upper: float | None = None


def escapement(streams: Sequence[Stream]) -> Escapement:
    """The sum over sites, with its delta-method variance and a 95% interval on the log scale.

    Sites are counted independently. Their stream lives and efficiencies mostly come from one study,
    so those errors are taken to be shared, and do not average out.
    """
    total = sum(stream.fish for stream in streams)
    with_fish = [stream for stream in streams if stream.fish]
    if not with_fish or any(stream.fish_days.variance is None for stream in with_fish):
        return Escapement(total)
    counting = [(stream.fish * _cv(stream.fish_days)) ** 2 for stream in with_fish]
    variance = (
        sum(counting)
        + sum(stream.fish * _cv(stream.stream_life) for stream in with_fish) ** 2
        + sum(stream.fish * _cv(stream.efficiency) for stream in with_fish) ** 2
    )
    # Each part is widened by its own t, so that more error in one never narrows the whole.
    widened = _t(math.inf) ** 2 * (variance - sum(counting)) + sum(
        _t(stream.degrees) ** 2 * part for stream, part in zip(with_fish, counting, strict=True)
    )
    log_variance = math.log1p(variance / total**2)
    spread = math.exp(math.sqrt(log_variance * widened / variance)) if variance else 1
    return Escapement(total, variance, total / spread, total * spread)


def _cv(estimate: Estimate) -> float:
    return (estimate.se or 0) / estimate.value


def _t(degrees: float) -> float:
    return float(stdtrit(degrees, 0.975))
