"""Puts modelled days into a season's daily series, with the covariance between them."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from estimation.methods.arrays import mirrored_normals
from estimation.methods.daily import MISSING, Day, Method, Series, is_observed
from estimation.methods.run_timing.filling import Curve, day_estimates, draw_days
from estimation.methods.run_timing.runs import day_number

TAILS = (0.025, 0.975)


@dataclass(frozen=True)
class Modelled:
    """How a day came by its estimate, in fish."""

    trend: float
    median: float
    lower: float
    upper: float
    # What it takes beyond its median, so that the days add up.
    share: float


def with_modelled_days(
    series: Series,
    curve: Curve,
    *,
    year: int,
    today: datetime.date,
    asked_for: Collection[datetime.date] = (),
    also: Collection[datetime.date] = (),
) -> tuple[Series, dict[datetime.date, Modelled]]:
    """Model finished days with no estimate, those that a biologist `asked_for`, and `also`.

    From the first of them on, the running variance and interval come from the joint draws.
    """
    dates = [
        day.date
        for day in series.days
        if day.date in asked_for
        or day.date in also
        or (day.method in MISSING and not day.overridden and day.date < today)
    ]
    if not dates:
        return series, {}
    observed = {
        day_number(day.date, year): day.estimate or 0.0
        for day in series.days
        if is_observed(day.method) and day.date < today
    }
    numbers = [day_number(date, year) for date in dates]
    draws = draw_days(curve, observed, numbers)
    seen = {day.date: day.at_least for day in series.days if day.at_least is not None}
    floors = np.array([seen.get(date, -np.inf) for date in dates])
    draws = np.maximum(draws, floors[:, None])
    estimates = np.maximum(day_estimates(curve.form, draws), floors)
    filled = dict(zip(dates, zip(estimates, draws, strict=True), strict=True))

    counting_error = mirrored_normals(draws.shape[1], np.random.default_rng(0))
    days: list[Day] = []
    total, other_total, joint = 0.0, 0.0, np.zeros(draws.shape[1])
    other_variance: float | None = 0.0
    for day in series.days:
        if day.date in filled:
            estimate, own = filled[day.date]
            day = Day(day.date, Method.RUN_TIMING, float(estimate), float(own.var(ddof=1)))
            day = replace(day, overridden=day.date in asked_for, at_least=seen.get(day.date))
            joint = joint + own
        elif day.estimate is not None:
            other_total += day.estimate
            unknown = other_variance is None or day.variance is None
            other_variance = None if unknown else (other_variance or 0) + (day.variance or 0)
        total += day.estimate or 0.0
        if day.date >= dates[0] and other_variance is None:
            day = replace(day, cumulative=total, cumulative_variance=None)
        elif day.date >= dates[0] and other_variance is not None:
            sums = other_total + other_variance**0.5 * counting_error + joint
            lower, upper = np.quantile(sums, TAILS).tolist()
            day = replace(
                day,
                cumulative=total,
                cumulative_variance=other_variance + float(joint.var(ddof=1)),
                cumulative_bounds=(min(lower, total), max(upper, total)),
            )
        days.append(day)
    quantiles = np.quantile(draws, [0.5, *TAILS], axis=1)
    facts = np.vstack([curve.trend(numbers), quantiles, estimates - quantiles[0]]).T.tolist()
    return replace(series, days=days), {d: Modelled(*f) for d, f in zip(dates, facts, strict=True)}
