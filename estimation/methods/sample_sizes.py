"""Sample sizes for composition and for mark-recapture, before rounding."""

import math
from collections.abc import Sequence
from statistics import NormalDist

NORMAL = NormalDist()


def thompson_constant(confidence: float) -> float:
    """d²n in Thompson (1987): the worst case, over any number m of equally common classes."""
    alpha = 1 - confidence
    return max(NORMAL.inv_cdf(1 - alpha / (2 * m)) ** 2 * (m - 1) / m**2 for m in range(2, 30))


def thompson(
    precision: float, confidence: float, unreadable: float = 0, population: int | None = None
) -> float:
    """Fish to sample so that every proportion is within `precision` of the truth at once."""
    readable = thompson_constant(confidence) / precision**2
    if population:
        readable /= 1 + (readable - 1) / population
    return readable / (1 - unreadable)


def thompson_precision(aged: int, confidence: float, population: int | None = None) -> float | None:
    """The inverse of `thompson`. None for a sample that is empty or bounds nothing."""
    if aged == 0:
        return None
    # A sample as large as the expected run shows only that the expectation was wrong.
    left = (population - aged) / (population - 1) if population and aged < population else 1
    precision = math.sqrt(thompson_constant(confidence) / aged * left)
    return precision if precision < 1 else None


def robson_regier_constant(precision: float, confidence: float) -> float:
    """D in Robson and Regier (1964): 1 − α = Φ(A√D / (1 − A)) − Φ(−A√D / (1 + A))."""
    low, high = 0.0, 100.0
    for _ in range(60):
        z = (low + high) / 2
        if NORMAL.cdf(z / (1 - precision)) - NORMAL.cdf(-z / (1 + precision)) < confidence:
            low = z
        else:
            high = z
    return (high / precision) ** 2


def robson_regier(
    population: int, precision: float, confidence: float = 0.95, marked: float | None = None
) -> float:
    """Fish to examine, from D = MC(N − 1) / ((N − M)(N − C)). Without `marked`, M equals C."""
    product = robson_regier_constant(precision, confidence) / (population - 1)
    odds = math.sqrt(product) if marked is None else product * (population - marked) / marked
    return population * odds / (1 + odds)


def achieved_precision(errors: Sequence[float], sample: int, confidence: float) -> float:
    """The d within which proportions with these SEs all lie at once, by Thompson's criterion.

    It is never under Wilson's limit for a class that the sample missed, whose SE would be zero.
    """
    alpha = 1 - confidence
    # Two shares that add up to one miss together.
    counted = [se for se in (errors if len(errors) > 2 else [max(errors)]) if se > 0]
    low, high = 0.0, 10.0
    for _ in range(50):
        within = (low + high) / 2
        if sum(2 * NORMAL.cdf(-within / se) for se in counted) > alpha:
            low = within
        else:
            high = within
    z = NORMAL.inv_cdf(1 - alpha / 2)
    return max(high, z**2 / (sample + z**2))
