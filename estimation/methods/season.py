"""A season's span, its total with its precision, and the rule that ends counting."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import NormalDist

from estimation.methods.daily import Day, is_observed

# One or two days this far from all other counting are taken for mistyped dates.
STRAY_DISTANCE = timedelta(days=60)
STRAY_DAYS = 2
# From the first day of the longest season to its last. No mistyped date stretches it further.
LONGEST_REACH = timedelta(days=365)


@dataclass(frozen=True)
class Span:
    """The consecutive days to estimate, and the counted days that fall outside them."""

    dates: list[date]
    left_out: list[date]


def season_span(
    counted: Iterable[date],
    *,
    today: date,
    first_day: date | None = None,
    last_day: date | None = None,
    year: int | None = None,
) -> Span:
    """From `first_day` to `last_day`, by default the first and last day counted.

    Days still to come are not gaps, so the span stops at today or at the last count.
    """
    every = sorted(set(counted))
    inside = [day for day in every if (first_day or day) <= day <= (last_day or day)]
    inside = _one_season(inside, year)
    ordinals = without_strays([day.toordinal() for day in inside], STRAY_DISTANCE.days)
    body = [date.fromordinal(day) for day in ordinals]
    if not body:
        return Span([], every)
    first = max(first_day, body[-1] - LONGEST_REACH) if first_day else body[0]
    last = body[-1]
    if last_day:
        last = min(last_day, max(today, inside[-1]), first + LONGEST_REACH)
    dates = [first + timedelta(offset) for offset in range((last - first).days + 1)]
    return Span(dates, [day for day in every if not first <= day <= last])


def _one_season(days: list[date], year: int | None) -> list[date]:
    """The most days that fit in a season, and if possible in one that touches `year`."""

    def window(start: int) -> list[date]:
        return days[start : bisect_right(days, days[start] + LONGEST_REACH)]

    def merit(kept: list[date]) -> tuple[bool, int]:
        return year in (kept[0].year, kept[-1].year), len(kept)

    return max(map(window, range(len(days))), key=merit, default=[])


def without_strays(days: list[int], distance: int) -> list[int]:
    """Of rising day numbers, all but the one or two that lie over `distance` from the rest."""
    spells: list[list[int]] = []
    for day in days:
        if spells and day - spells[-1][-1] <= distance:
            spells[-1].append(day)
        else:
            spells.append([day])
    body = [day for spell in spells if len(spell) > STRAY_DAYS for day in spell]
    # With no long spell, nothing tells which date is the wrong one.
    return body or days


@dataclass(frozen=True)
class Interval:
    """An estimate with its normal interval. All but the estimate are None without a variance."""

    estimate: float
    se: float | None = None
    lower: float | None = None
    upper: float | None = None
    relative_precision: float | None = None


def normal_interval(estimate: float, variance: float | None, confidence: float = 0.95) -> Interval:
    """Relative precision is the half-width as a share of the estimate: 0.15 means ±15%."""
    if variance is None:
        return Interval(estimate)
    se = math.sqrt(variance)
    half = NormalDist().inv_cdf(0.5 + confidence / 2) * se
    precision = half / estimate if estimate > 0 else None
    return Interval(estimate, se, estimate - half, estimate + half, precision)


def running_interval(day: Day, *, plus: float = 0.0, or_more: float = 0.0) -> Interval:
    """Of the total up to a day. Filled days make it lopsided.

    `plus` fish are known exactly. Up to `or_more` may have been missed, which raises only its top.
    """
    total = day.cumulative + plus
    normal = normal_interval(total, day.cumulative_variance)
    if normal.lower is None or normal.upper is None or not (day.cumulative_bounds or or_more):
        return normal
    lower, upper = normal.lower, normal.upper
    if day.cumulative_bounds:
        lower, upper = (bound + plus for bound in day.cumulative_bounds)
    if or_more:
        upper = total + math.hypot(upper - total, or_more)
    precision = (upper - lower) / 2 / total if total > 0 else None
    return Interval(total, normal.se, lower, upper, precision)


def quiet_days(days: list[Day], *, today: date) -> int:
    """The latest run of finished, observed days with no net upstream passage.

    Counting ends when it reaches three (ADF&G 2019). Days before the first fish do not count, and
    a day that nobody observed breaks the run.
    """
    finished = [day for day in days if day.date < today]
    if not any(day.cumulative > 0 for day in finished):
        return 0
    run = 0
    for day in reversed(finished):
        if not is_observed(day.method) or (day.estimate or 0) > 0:
            break
        run += 1
    return run
