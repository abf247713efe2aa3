"""Projects the fish still to come from those observed so far.

Seasons are simulated from the past, in several kinds: of the usual size or far from it, and on
time, early or late. In each kind the logarithm of the fish still to come is regressed on two
things, both taken over just the days that were observed this year: all passage so far, and recent
passage. The first says how large the run is, and the second how far along it is. The kinds'
predictions are mixed, each by its chance of giving this year's two values. So a run unlike any on
record first widens the interval, and then moves the median.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from estimation.methods.arrays import Floats, mirrored_normals
from estimation.methods.forecast.past import Past
from estimation.methods.forecast.seasons import RECENT_DAYS, Size, expected_size, simulate
from estimation.methods.run_timing.runs import Run

CONFIDENCE = 0.8
DRAWS, DRAWS_OF_A_KIND = 500, 100
# Added before taking logarithms, as a share of the expected run.
FLOOR = 0.002
# Further out than this, as with fish on days that never had any, a count says no more.
FURTHEST = 10.0
# The Mahalanobis distance that holds 95% of a kind's seasons. A year further out is
# extrapolated to, so its error grows with the distance, up to this many times.
USUAL_DISTANCE, MOST_WIDENING = 2.45, 2.5
# The degrees of freedom with which a kind's two values are taken to scatter.
SCATTER_FREEDOM = 8
# The log density of counts that no kind explains. Under it, the kinds keep their prior chances.
UNEXPLAINED = -4.5
# Odd runs get the chances that it takes for the interval to hold them. For the median those are
# multiplied by this, so that it does not leap at an ordinary slow start.
RARER = 0.1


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


@cache
def _t_quantiles(freedom: int) -> Floats:
    from scipy.special import stdtrit

    return np.asarray(stdtrit(freedom, _evenly(DRAWS_OF_A_KIND)))


def _evenly(count: int) -> Floats:
    return (np.arange(count) + 0.5) / count


def still_to_come(
    past: Past,
    observed: Run,
    on: Sequence[int],
    *,
    season: range,
    filled: Collection[int] = (),
    size: Size | None = None,
) -> Floats:
    """For each day in `on`, equally likely values of the season's fish that it had not yet seen.

    Those are the fish of later days, and of earlier days neither observed nor `filled`. Nothing
    observed after a day bears on its row. `size` stands in for what recent years' sizes suggest.
    """
    days = np.arange(past.first, max(past.days.stop, season.stop), dtype=float)
    ago = np.array(on)[:, None] - days
    # A count outside the usual season has nothing in past years to be compared with.
    seen = (ago >= 0) & np.isin(days, list(observed)) & (days < past.days.stop)
    known = (ago >= 0) & np.isin(days, [*observed, *filled])
    unknown = ~known & (days >= season.start) & (days < season.stop)
    # Recent passage is counted back from the latest observed day.
    since = np.where(seen, ago, np.inf)
    recent = np.exp(-(since - np.minimum(since.min(axis=1, keepdims=True), 1e6)) / RECENT_DAYS)
    # Days of `on` × (so far, recent, to come) × days.
    sums = np.stack([seen, recent, unknown], axis=1)
    size = size or expected_size(past)
    floor = FLOOR * np.exp(size.level)
    now = np.maximum([observed.get(int(day), 0.0) for day in days], 0)
    signs = np.log(sums[:, :2] @ now + floor)

    values, log_chances, odd = [], [], []
    for timing in simulate(past, len(days), size):
        shares = (sums.reshape(-1, len(days)) @ timing.shares.T).reshape(len(on), 3, -1)
        for kind in timing.kinds:
            logs, density = _regress(np.log(shares * kind.sizes + floor), signs, len(past.years))
            values.append(np.maximum(np.exp(logs) - floor, 0))
            log_chances.append(np.log(kind.chance) + np.logaddexp(density, UNEXPLAINED))
            odd.append(kind.odd)
    fish, guarded = np.stack(values, axis=1), np.stack(log_chances, axis=1)
    likely = guarded + np.log(RARER) * np.array(odd)
    return _with_tails(_mixed(fish, likely), _mixed(fish, guarded))


def _regress(simulated: Floats, signs: Floats, years: int) -> tuple[Floats, Floats]:
    """One kind's quantiles of the log fish to come, and its log density of this year's `signs`.

    `simulated` is days × (two signs, fish to come) × seasons, in logarithms.
    """
    mean = simulated.mean(axis=2)
    centred = simulated - mean[..., None]
    covariance = centred @ centred.transpose(0, 2, 1) / simulated.shape[2]
    scatter, shared = covariance[:, :2, :2] + 1e-3 * np.eye(2), covariance[:, :2, 2]
    precision, apart = np.linalg.inv(scatter), signs - mean[:, :2]
    slopes = (precision @ shared[..., None])[..., 0]
    distance = np.sqrt(np.einsum("di,dij,dj->d", apart, precision, apart))
    variance = np.maximum(covariance[:, 2, 2] - (slopes * shared).sum(axis=1), 0)
    # However many seasons are simulated, they rest on so many real ones.
    sd = np.sqrt(variance * (1 + 3 / years)) * np.clip(distance / USUAL_DISTANCE, 1, MOST_WIDENING)
    centre = mean[:, 2] + (slopes * apart).sum(axis=1) * FURTHEST / np.maximum(distance, FURTHEST)
    density = -0.5 * np.log(np.linalg.det(scatter))
    density -= (SCATTER_FREEDOM / 2 + 1) * np.log1p(distance**2 / SCATTER_FREEDOM)
    return centre[:, None] + sd[:, None] * _t_quantiles(years + 1), density


def _mixed(values: Floats, log_chances: Floats) -> Floats:
    """Each day's quantiles over all kinds, from days × kinds × equally likely values."""
    chances = np.exp(log_chances - log_chances.max(axis=1, keepdims=True))
    rows = []
    for fish, by_kind in zip(values.reshape(len(values), -1), chances, strict=True):
        order = np.argsort(fish)
        weights = np.repeat(by_kind, DRAWS_OF_A_KIND)[order]
        reached = (np.cumsum(weights) - weights / 2) / weights.sum()
        rows.append(np.interp(_evenly(DRAWS), reached, fish[order]))
    return np.array(rows)


def _with_tails(likely: Floats, guarded: Floats) -> Floats:
    """Quantiles that pass from the `likely` median to the ends of the `guarded` interval."""
    reach = np.minimum(np.abs(_evenly(DRAWS) - 0.5) / (CONFIDENCE / 2), 1)
    return np.sort(likely + reach * (guarded - likely), axis=1)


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
