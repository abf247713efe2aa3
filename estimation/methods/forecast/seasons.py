"""Seasons simulated from a station's past, most like it and some far from it in size or timing."""

from typing import NamedTuple

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.forecast.past import Past

# Of each kind.
SEASONS = 600
# A year's weight in the expected size halves over this many years.
SIZE_HALF_LIFE = 2.0
# What is assumed of log run size's SD before any history, and how many years that is worth.
SIZE_SD, SIZE_SD_YEARS = 0.7, 3
RECENT_DAYS = 3.0
# Beyond the usual season, passage fades from its last level over about this many days, with this
# SD of their logarithm.
FADE_DAYS, FADE_SD = 7.0, 0.7
# Runs that are unlike the past, beforehand: each one's chance, and how many times the expected size
# it is, or how many days later than a past year. Then the SDs about those.
ODD_SIZES = ((0.21, 1 / 9), (0.12, 4.0))
ODD_TIMINGS = ((0.13, -18), (0.15, 18))
ODD_SIZE_SD, ODD_TIMING_SD = 0.7, 5.0


class Size(NamedTuple):
    """The mean and SD of a run's log size, before any of it is seen."""

    level: float
    sd: float


class Kind(NamedTuple):
    chance: float
    # Unlike the past in size, in timing, or in both.
    odd: bool
    # Each season's fish.
    sizes: Floats


class Timing(NamedTuple):
    # Seasons × days, from the first of the usual season.
    shares: Floats
    kinds: list[Kind]


def expected_size(past: Past) -> Size:
    """Recent years' level, and how far that has missed before."""
    years, sizes = np.array(past.years), np.log(past.totals)
    weights = np.tril(0.5 ** (np.abs(years[:, None] - years) / SIZE_HALF_LIFE))
    levels = weights @ sizes / weights.sum(axis=1)
    misses = sizes[1:] - levels[:-1]
    variance = (misses @ misses + SIZE_SD_YEARS * SIZE_SD**2) / (len(misses) + SIZE_SD_YEARS)
    return Size(float(levels[-1]), float(variance**0.5))


def preseason_size(estimate: float, lower: float, upper: float, confidence: float) -> Size:
    """The lognormal with that median, whose interval has ends in the same ratio."""
    from scipy.special import ndtri

    reach = 2 * ndtri(0.5 + confidence / 2)
    return Size(float(np.log(estimate)), float(np.log(upper / lower) / reach))


def simulate(past: Past, days: int, size: Size) -> list[Timing]:
    """Every kind is made from the same random numbers."""
    lateness, largeness, fading = np.random.default_rng(0).normal(size=(3, SEASONS))
    lateness, largeness = ((z - z.mean()) / z.std() for z in (lateness, largeness))
    fade = FADE_DAYS * np.exp(FADE_SD * fading)
    # The fewer the years, the less they show of how early or late a run can be.
    usual_sd = (4 + 30 / len(past.years)) ** 0.5
    timings = [(_rest(ODD_TIMINGS), 0, usual_sd)]
    timings += [(chance, later, ODD_TIMING_SD) for chance, later in ODD_TIMINGS]
    sizes = [(_rest(ODD_SIZES), 1.0, size.sd)]
    sizes += [(chance, times, ODD_SIZE_SD) for chance, times in ODD_SIZES]
    simulated = []
    for chance, later, days_sd in timings:
        kinds = [
            Kind(
                chance * share,
                later != 0 or times != 1,
                times * np.exp(size.level + sd * largeness),
            )
            for share, times, sd in sizes
        ]
        simulated.append(Timing(_moved(past, days, later + days_sd * lateness, fade), kinds))
    return simulated


def _rest(odd: tuple[tuple[float, float], ...]) -> float:
    return 1 - sum(chance for chance, _ in odd)


def _moved(past: Past, days: int, shifts: Floats, fade: Floats) -> Floats:
    """The past years' daily shares in turn, each so many days later."""
    years, last = np.arange(SEASONS)[:, None] % len(past.years), len(past.days) - 1
    columns = np.arange(days) - np.rint(shifts).astype(int)[:, None]
    inside = np.clip(columns, 0, last)
    # Too few years counted the days beyond the usual season to show their shape.
    edge = int(RECENT_DAYS)
    opening, closing = past.shares[:, :edge].mean(axis=1), past.shares[:, -edge:].mean(axis=1)
    beyond = np.where(columns < 0, opening[years], closing[years])
    faded = beyond * np.exp(-np.abs(columns - inside) / fade[:, None])
    return np.asarray(np.where(columns == inside, past.shares[years, inside], faded))
