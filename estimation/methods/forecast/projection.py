"""Projects the fish still to come from those observed so far.

Seasons are simulated from the past: one year's daily shares, moved a few days, times a run size
like those of recent years. In those seasons the logarithm of the fish still to come is regressed
on two things, both taken over just the days that were observed this year: all passage so far, and
recent passage. The first says how large the run is, and the second how far along it is. Early on
neither says much, and the projection falls back on recent years' sizes.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from estimation.methods.arrays import Floats, mirrored_normals
from estimation.methods.forecast.past import Past
from estimation.methods.run_timing.runs import Run

CONFIDENCE = 0.8
SEASONS, DRAWS = 1200, 500
# A year's weight in the expected size halves over this many years.
SIZE_HALF_LIFE = 2.0
# What is assumed of log run size's SD before any history, and how many years that is worth.
SIZE_SD, SIZE_SD_YEARS = 0.7, 3
RECENT_DAYS = 3.0
# After the usual end, passage fades from its last level over about this many days, with this SD of
# their logarithm.
FADE_DAYS, FADE_SD = 7.0, 0.7
# Added before taking logarithms, as a share of the expected run.
FLOOR = 0.002
# Further out than this, as with fish on days that never had any, a count says no more.
FURTHEST = 10.0
# The Mahalanobis distance that holds 95% of the simulated seasons. A year further out is
# extrapolated to, so its error grows with the distance, up to this many times.
USUAL_DISTANCE, MOST_WIDENING = 2.45, 2.5


@dataclass(frozen=True)
class Projection:
    estimate: float
    lower: float
    upper: float
    # Equally likely totals.
    draws: Floats

    def chances(self, lower: float, upper: float | None) -> tuple[float, float, float]:
        """Of ending below, within and above a goal."""
        below = float(np.mean(self.draws < lower))
        above = 0.0 if upper is None else float(np.mean(self.draws > upper))
        return below, max(1 - below - above, 0.0), above


def expected_size(past: Past) -> tuple[float, float]:
    """The mean and SD of log run size: recent years' level, and how far that has missed before."""
    years, sizes = np.array(past.years), np.log(past.totals)
    weights = np.tril(0.5 ** (np.abs(years[:, None] - years) / SIZE_HALF_LIFE))
    levels = weights @ sizes / weights.sum(axis=1)
    misses = sizes[1:] - levels[:-1]
    variance = (misses @ misses + SIZE_SD_YEARS * SIZE_SD**2) / (len(misses) + SIZE_SD_YEARS)
    return float(levels[-1]), float(variance**0.5)


@lru_cache(maxsize=8)
def _simulate(past: Past) -> tuple[Floats, float]:
    """Fish by season and day of the usual season, and the expected run size."""
    rng, count = np.random.default_rng(0), len(past.years)
    level, sd = expected_size(past)
    # The fewer the years, the less they show of how early or late a run can be.
    shifts = np.rint(rng.normal(0, (4 + 30 / count) ** 0.5, SEASONS)).astype(int)
    columns = np.clip(np.arange(len(past.days)) - shifts[:, None], 0, len(past.days) - 1)
    shares = past.shares[np.arange(SEASONS)[:, None] % count, columns]
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-9)
    return shares * np.exp(rng.normal(level, sd, (SEASONS, 1))), float(np.exp(level))


def _after_usual_end(fish: Floats, days: int) -> Floats:
    """The simulated seasons' further days: too few years counted them to show their shape."""
    fade = FADE_DAYS * np.random.default_rng(1).lognormal(0, FADE_SD, (SEASONS, 1))
    level = fish[:, -int(RECENT_DAYS) :].mean(axis=1, keepdims=True)
    return np.asarray(level * np.exp(-np.arange(1, days + 1) / fade))


@cache
def _t_quantiles(freedom: int) -> Floats:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(freedom, (np.arange(DRAWS) + 0.5) / DRAWS))


def still_to_come(
    past: Past, observed: Run, on: Sequence[int], *, season: range, filled: Collection[int] = ()
) -> Floats:
    """For each day in `on`, equally likely values of the season's fish that it had not yet seen.

    Those are the fish of later days, and of earlier days neither observed nor `filled`. Nothing
    observed after a day bears on its row.
    """
    days = np.arange(past.first, max(past.days.stop, season.stop), dtype=float)
    fish, expected = _simulate(past)
    fish = np.hstack([fish, _after_usual_end(fish, len(days) - len(past.days))])
    ago = np.array(on)[:, None] - days
    # A count outside the usual season has nothing in past years to be compared with.
    seen = (ago >= 0) & np.isin(days, list(observed)) & (days < past.days.stop)
    known = (ago >= 0) & np.isin(days, [*observed, *filled])
    unknown = ~known & (days >= season.start) & (days < season.stop)
    # Recent passage is counted back from the latest observed day.
    since = np.where(seen, ago, np.inf)
    recent = np.exp(-(since - np.minimum(since.min(axis=1, keepdims=True), 1e6)) / RECENT_DAYS)
    now = np.maximum([observed.get(int(day), 0.0) for day in days], 0)
    floor, every = FLOOR * expected, np.vstack([fish, now]).T

    def logs(weights: Floats) -> Floats:
        """Days of `on` × seasons, with this season last."""
        return np.log(weights @ every + floor)

    signs, target = np.stack([logs(seen * 1.0), logs(recent)], axis=1), logs(unknown * 1.0)[:, :-1]
    signs -= signs[..., :-1].mean(axis=2, keepdims=True)
    mean = target.mean(axis=1, keepdims=True)
    x, y = signs[..., :-1], (target - mean)[..., None]
    squares = x @ x.transpose(0, 2, 1) + 1e-3 * SEASONS * np.eye(2)
    fitted = (np.linalg.solve(squares, x @ y) * signs).sum(axis=1)
    # However many seasons are simulated, they rest on this many real ones.
    count = len(past.years)
    sd = (y[..., 0] - fitted[:, :-1]).std(axis=1, keepdims=True) * (1 + 3 / count) ** 0.5
    own = signs[..., -1:]
    distance = np.sqrt(SEASONS * (own * np.linalg.solve(squares, own)).sum(axis=1))
    sd *= np.clip(distance / USUAL_DISTANCE, 1, MOST_WIDENING)
    centre = mean + fitted[:, -1:] * FURTHEST / np.maximum(distance, FURTHEST)
    return np.asarray(np.maximum(np.exp(centre + sd * _t_quantiles(count + 1)) - floor, 0))


def _lopsided(normal: Floats, below: Floats, above: Floats) -> Floats:
    """The shifted lognormal with a median of zero whose 95% interval reaches so far each way."""
    from scipy.special import exprel, ndtri

    reach, skew = normal / ndtri(0.975), np.log(above / below)
    return np.asarray(above * reach * exprel(skew * reach) / exprel(skew))


def project(
    so_far: Floats, se: Floats, to_come: Floats, *, bounds: Floats | None = None
) -> list[Projection]:
    """Add each day's total so far, with its own error, to its row of `still_to_come`.

    `bounds` are days × 2: the ends of that total's 95% interval, or NaN. They stand over `se`,
    which misleads once modelled days have skewed the total.
    """
    normal = mirrored_normals(DRAWS, np.random.default_rng(0))
    error = se[:, None] * normal
    if bounds is not None:
        below, above = so_far[:, None] - bounds[:, :1], bounds[:, 1:] - so_far[:, None]
        usable = ((below > 0) & (above > 0)).ravel()
        error[usable] = _lopsided(normal, below[usable], above[usable])
    totals = np.maximum(so_far[:, None] + error + to_come, 0)
    lower, upper = np.quantile(totals, [0.5 - CONFIDENCE / 2, 0.5 + CONFIDENCE / 2], axis=1)
    estimates = np.maximum(so_far + np.median(to_come, axis=1), 0)
    return [
        Projection(float(estimate), float(min(low, estimate)), float(max(high, estimate)), draws)
        for estimate, low, high, draws in zip(estimates, lower, upper, totals, strict=True)
    ]


def by_mean_proportion(past: Past, observed: Run, day: int, season: range) -> float | None:
    """The usual rule: the fish observed, over the mean share of the run on those same days."""
    mean = dict(zip(past.days, past.shares.mean(axis=0).tolist(), strict=True))
    days = [each for each in observed if each <= day]
    share = sum(mean.get(each, 0.0) for each in days)
    whole = sum(part for each, part in mean.items() if each in season)
    return sum(max(observed[each], 0) for each in days) * whole / share if share > 0 else None
