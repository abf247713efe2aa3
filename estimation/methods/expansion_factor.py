"""The factor that turns an index count into an escapement (Southeast plan 2015, appendix B1)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean, pvariance, variance

import numpy as np
from scipy.special import stdtrit

from estimation.methods.estimates import Estimate, Unavailable

DRAWS = 1_000_000
# Normal deviates held at once: few enough to stay in the processor's cache.
BATCH = 100_000


def annual_factor(escapement: Estimate, index_count: int) -> Estimate:
    """π = N / C, with variance var(N) / C² (eq. 1, 6 and 10). A known escapement has none."""
    if index_count <= 0:
        raise Unavailable("An index count of zero gives no factor.")
    return Estimate(escapement.value / index_count, (escapement.variance or 0) / index_count**2)


def expansion_factor(years: Sequence[Estimate], *, plan: bool = False) -> Estimate:
    """The mean of the annual factors, with its variance for predicting another year's.

    The plan takes eq. 5 where every escapement is known, and otherwise eq. 15. But eq. 15 divides
    by k where eq. 5 divides by k - 1, so a small error in the escapements would lower the variance.
    Unless `plan` is set, the larger of the two is taken.
    """
    if not years:
        raise Unavailable("No year has both a sound index count and a sound escapement.")
    factors = tuple(year.value for year in years)
    errors = tuple(year.variance or 0 for year in years)
    if len(years) == 1:
        return Estimate(factors[0])
    if plan and any(errors):
        of_one, of_mean = bootstrap_variances(factors, errors)
        # Process error is a variance: only simulation noise can take it below zero.
        return Estimate(fmean(factors), max(of_one - fmean(errors), 0) + of_mean)
    return Estimate(fmean(factors), max(_equation_5(factors), _equation_15(factors, errors)))


def _equation_5(factors: Sequence[float]) -> float:
    return variance(factors) * (1 + 1 / len(factors))


def _equation_15(factors: Sequence[float], errors: Sequence[float]) -> float:
    """What the plan's bootstrap gives with endless draws."""
    k, spread = len(factors), pvariance(factors)
    return spread + (spread + fmean(errors) * (2 - 1 / k)) / k


def factor_interval(years: Sequence[Estimate]) -> tuple[float, float] | None:
    """The 95% interval for another year's factor, which one year cannot give.

    The spread between years is itself estimated, so it takes Student's t. The errors of the
    escapements are given, so the variance that includes them takes the normal. The wider one holds.
    """
    if len(years) < 2:
        return None
    factor = expansion_factor(years)
    between_years = Estimate(factor.value, _equation_5([year.value for year in years]))
    lower, upper = ratio_interval(between_years, len(years) - 1)
    with_errors = ratio_interval(factor)
    return min(lower, with_errors[0]), max(upper, with_errors[1])


def ratio_interval(ratio: Estimate, degrees: float = math.inf) -> tuple[float, float]:
    """A 95% interval on the log scale, since a ratio is positive and skewed to the right."""
    if ratio.value <= 0:
        return 0, 0
    sd = math.sqrt(math.log1p((ratio.variance or 0) / ratio.value**2))
    spread = math.exp(float(stdtrit(degrees, 0.975)) * sd)
    return ratio.value / spread, ratio.value * spread


@lru_cache(maxsize=64)
def bootstrap_variances(
    factors: tuple[float, ...], errors: tuple[float, ...], draws: int = DRAWS
) -> tuple[float, float]:
    """The bootstrap variances of one year's factor and of the mean factor (eq. 13 and 14)."""
    rng, k = np.random.default_rng(2015), len(factors)
    # Centred, so that the mean square of the draws is their variance.
    means, sds = np.array(factors) - fmean(factors), np.sqrt(errors)
    mean, squares = np.empty(draws), 0.0
    step = max(BATCH // k, 1)
    for start in range(0, draws, step):
        size = min(step, draws - start)
        drawn = means + sds * rng.standard_normal((size, k))
        picks = rng.integers(k, size=(size, k), dtype=np.int32) + k * np.arange(size)[:, None]
        resampled = drawn.take(picks)
        # The plan picks one year at random; averaging over all k is the same with less noise.
        squares += float(np.square(drawn).sum())
        mean[start : start + size] = resampled @ np.full(k, 1 / k)
    return squares / (draws * k), float(mean.var(ddof=1))


def expand(index_count: int, factor: Estimate) -> Estimate:
    """Escapement predicted from an index count (eq. 16 and 17).

    Eq. 17 would call a count of zero exact, though a survey sees only a part of the run.
    """
    if factor.variance is None or index_count == 0:
        return Estimate(factor.value * index_count)
    return Estimate(factor.value * index_count, index_count**2 * factor.variance)
