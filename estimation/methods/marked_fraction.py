"""The fraction θ of a brood that carries a valid coded wire tag (Unuk plan 2014, eq. 16–17)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from estimation.methods.estimates import Estimate, Unavailable, product, proportion

DRAWS = 10_000
# With more simulated broods than this that have no tag, 1/θ has no usable variance.
MOST_EMPTY_DRAWS = 0.01


class Returns(NamedTuple):
    """A brood's adults in one return year: the plan's n, a, s and x."""

    examined: int
    clipped: int
    heads: int
    valid: int


@dataclass(frozen=True)
class MarkedFraction:
    theta: Estimate
    # None when θ is zero.
    inverse: Estimate | None


def pool(years: Sequence[Returns]) -> Returns:
    return Returns(*(sum(year[part] for year in years) for part in range(4)))


def pooled_fraction(years: Sequence[Returns]) -> float | None:
    """θ with all years added up first, as in the totals of the plan's appendix A2."""
    n, a, s, x = pool(years)
    if n == 0 or (a and not s):
        return None
    return a / n * x / s if a else 0.0


@lru_cache(maxsize=256)
def marked_fraction(years: tuple[Returns, ...]) -> MarkedFraction:
    """Eq. 16. A year with clips but no heads takes the brood's pooled share of valid tags."""
    if any(not n >= a >= s >= x for n, a, s, x in years):
        raise Unavailable("The counts do not add up: examined ≥ clips ≥ heads ≥ valid tags.")
    whole = pool(years)
    if whole.examined == 0:
        raise Unavailable("No fish of this brood has been examined.")
    if whole.clipped and not whole.heads:
        raise Unavailable("Clips were seen, but no head has a lab result yet.")
    if whole.valid == 0:
        return MarkedFraction(Estimate(0.0), None)
    shares = (x / s if s else whole.valid / whole.heads for _, _, s, x in years)
    theta = sum(y.clipped * share for y, share in zip(years, shares, strict=True)) / whole.examined
    if whole.examined == 1:
        return MarkedFraction(Estimate(theta), Estimate(1 / theta))
    simulated = _simulate(years) / whole.examined
    tagged = simulated[simulated > 0]
    usable = len(tagged) >= (1 - MOST_EMPTY_DRAWS) * DRAWS
    return MarkedFraction(
        Estimate(theta, float(simulated.var(ddof=1))),
        Estimate(1 / theta, float((1 / tagged).var(ddof=1)) if usable else None),
    )


def _simulate(years: Sequence[Returns]) -> np.ndarray:
    """The numerator of eq. 17: binomial clips, and hypergeometric valid tags among the heads."""
    rng, whole = np.random.default_rng(2014), pool(years)
    tagged, unsampled, all_heads, all_valid = np.zeros((4, DRAWS))
    for n, a, s, x in years:
        if a == 0:
            continue
        clips = rng.binomial(n, a / n, DRAWS)
        if s == 0:
            unsampled += clips
            continue
        # Rounding up or down at random keeps the share of valid tags unbiased in small samples.
        carrying = np.minimum(np.floor(clips * x / s + rng.random(DRAWS)).astype(int), clips)
        heads = np.minimum(np.maximum(np.rint(clips * s / a).astype(int), 1), clips)
        valid = rng.hypergeometric(carrying, clips - carrying, heads)
        tagged += clips * valid / np.maximum(heads, 1)
        all_heads += heads
        all_valid += valid
    share = np.where(all_heads > 0, all_valid / np.maximum(all_heads, 1), whole.valid / whole.heads)
    return np.asarray(tagged + unsampled * share)


def stray_share(*, examined: int, clipped: int, tags: int, strays: int) -> Estimate:
    """The share of a run that is clipped strays: the clipped share, times the strays' of `tags`."""
    if strays == tags:
        return proportion(clipped, examined)
    return product(proportion(clipped, examined), proportion(strays, tags))
