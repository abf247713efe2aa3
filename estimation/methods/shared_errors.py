"""Errors that several days have in common, added to a season's variance and interval."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from estimation.methods.daily import Day, Series
from estimation.methods.season import running_interval

Z = 1.959963984540054


@dataclass(frozen=True)
class SharedError:
    # Each day's part of the error's SE. The parts add up, with their signs.
    parts: Mapping[datetime.date, float]
    # What it adds to each day's own variance.
    variances: Mapping[datetime.date, float]
    # How far the 95% interval reaches either way, in SEs.
    below: float = Z
    above: float = Z


def errors_of_methods(days: Iterable[Day]) -> list[SharedError]:
    """What the sources say their days have in common, a method at a time."""
    by_method: dict[str, dict[datetime.date, float]] = defaultdict(dict)
    for day in days:
        if day.shared_se:
            by_method[day.method][day.date] = day.shared_se
    return [
        SharedError(parts, {date: se**2 for date, se in parts.items()})
        for parts in by_method.values()
    ]


def with_shared_errors(series: Series, errors: Sequence[SharedError]) -> Series:
    """The errors are independent of each other, and of those that the series has already.

    Each side of the interval is the root of the summed squares of their reaches on that side
    (Zou and Donner 2008), so a lopsided error stays lopsided.
    """
    days, so_far = [], [0.0] * len(errors)
    for day in series.days:
        so_far = [se + each.parts.get(day.date, 0) for se, each in zip(so_far, errors, strict=True)]
        if day.variance is not None:
            added = sum(error.variances.get(day.date, 0) for error in errors)
            day = replace(day, variance=day.variance + added)
        own = running_interval(day)
        if any(so_far) and own.se is not None and own.lower is not None and own.upper is not None:
            reaches = list(zip(so_far, errors, strict=True))
            below = math.hypot(own.estimate - own.lower, *(se * e.below for se, e in reaches))
            above = math.hypot(own.upper - own.estimate, *(se * e.above for se, e in reaches))
            day = replace(
                day,
                cumulative_variance=math.hypot(own.se, *so_far) ** 2,
                cumulative_bounds=(own.estimate - below, own.estimate + above),
            )
        days.append(day)
    return replace(series, days=days)
