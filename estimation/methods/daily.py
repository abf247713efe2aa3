"""Choose each day's estimate from the methods that offer one, fill short gaps, and add up.

Equation numbers are those of the ADF&G operational plan for the Chena and Salcha rivers (2019).
"""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum
from itertools import groupby
from statistics import fmean

from estimation.methods.expansion import Expansion


class Method(StrEnum):
    """Where a day's estimate comes from. A source of counts may declare further methods."""

    TOWER = "tower"
    TOWER_ONE_SHIFT = "tower_one_shift"
    SONAR_MIXTURE = "sonar_mixture"
    SONAR_THRESHOLD = "sonar_threshold"
    MOVING_AVERAGE = "moving_average"
    RUN_TIMING = "run_timing"
    MANUAL = "manual"
    NONE = "none"
    # An earlier analyst's fill, as it was imported.
    CALCULATED = "calculated"
    # The fish seen in part of a day that nothing fills.
    PARTIAL = "partial"


# The plan's order of preference.
OBSERVED = (Method.TOWER, Method.TOWER_ONE_SHIFT, Method.SONAR_MIXTURE, Method.SONAR_THRESHOLD)
FILLED = (Method.MOVING_AVERAGE, Method.RUN_TIMING, Method.CALCULATED)
# Such a day makes the total a minimum.
MISSING = (Method.NONE, Method.PARTIAL)


def is_observed(method: str) -> bool:
    return method not in (*FILLED, *MISSING, Method.MANUAL)


@dataclass(frozen=True)
class Candidate:
    """One method's estimate for one day. Without a variance, it gets that of eq. 13."""

    estimate: float
    variance: float | None = None
    # The plan leaves out the next two. This error is common to all of the method's days.
    shared_se: float = 0.0
    # In place of `variance`, where that is too small.
    full_variance: float | None = None


Candidates = Mapping[str, Mapping[date, Candidate]]


@dataclass(frozen=True)
class Override:
    """A biologist's choice for a day: a method, or `MANUAL` with a value."""

    method: str
    value: Candidate | None = None


@dataclass(frozen=True)
class Day:
    date: datetime.date
    method: str
    estimate: float | None = None
    variance: float | None = None
    cumulative: float = 0.0
    cumulative_variance: float | None = 0.0
    # The 95% interval of `cumulative`, where it is not the normal one.
    cumulative_bounds: tuple[float, float] | None = None
    overridden: bool = False
    averaged: tuple[datetime.date, ...] = ()
    shared_se: float = 0.0
    # It came with no variance of its own.
    borrowed: bool = False
    # The fish seen in part of a day that was not observed whole.
    at_least: float | None = None


@dataclass(frozen=True)
class Series:
    days: list[Day]
    mean_cv: float | None


def tower_candidates(dates: list[date], expansion: Expansion) -> Candidates:
    """Sort a tower's expanded days into those with their own variance and one-shift days."""
    full: dict[date, Candidate] = {}
    one_shift: dict[date, Candidate] = {}
    estimates, variances = expansion.estimate.tolist(), expansion.variance.tolist()
    for day, estimate, variance in zip(dates, estimates, variances, strict=True):
        if not math.isnan(variance):
            full[day] = Candidate(estimate, variance)
        elif not math.isnan(estimate):
            one_shift[day] = Candidate(estimate)
    return {Method.TOWER: full, Method.TOWER_ONE_SHIFT: one_shift}


def variance_from_cv(estimate: float, mean_cv: float | None) -> float | None:
    """Eq. 13. With no mean CV yet it is unknown, except that any CV gives zero for zero fish."""
    if mean_cv is None:
        return 0.0 if estimate == 0 else None
    return (mean_cv * estimate) ** 2


def daily_series(
    dates: list[date],
    candidates: Candidates,
    *,
    max_gap_days: int = 3,
    overrides: Mapping[date, Override] | None = None,
    preferred: Sequence[str] = OBSERVED,
    plan_variance: bool = True,
) -> Series:
    """Give each of the consecutive `dates` its best estimate, with running totals (eq. 9–10).

    `preferred` lists the methods that observe a day, best first. Without `plan_variance`, days have
    their full variance, but neither the errors that they share nor that of filling.

    An override that names an observation which the day lacks is ignored. One that names any other
    method sets the day's observations aside, so that they feed no average and no mean CV.
    """
    overrides = overrides or {}
    observed = {
        day: found
        for day in dates
        if (found := _observe(day, candidates, overrides.get(day), preferred))
    }
    mean_cv = _mean_cv(observed)
    averages = _moving_averages(dates, observed, max_gap_days)

    days = []
    for when in dates:
        override = overrides.get(when)
        day = observed.get(when) or _fill(when, averages, candidates, override)
        if day.estimate is not None:
            day = _with_variance(day, candidates, mean_cv, plan_variance)
        days.append(replace(day, overridden=override is not None and override.method == day.method))
    return Series(_added_up(days), mean_cv)


def _with_variance(day: Day, candidates: Candidates, mean_cv: float | None, plan: bool) -> Day:
    offered = candidates.get(day.method, {}).get(day.date)
    if offered and not plan:
        variance = day.variance if offered.full_variance is None else offered.full_variance
        day = replace(day, variance=variance, shared_se=offered.shared_se)
    if day.variance is not None:
        return day
    if plan or is_observed(day.method):
        return replace(day, variance=variance_from_cv(day.estimate or 0.0, mean_cv), borrowed=True)
    return replace(day, variance=0.0, borrowed=True)


def _added_up(days: list[Day]) -> list[Day]:
    added, total = [], 0.0
    variance: float | None = 0.0
    for day in days:
        if day.estimate is not None:
            total += day.estimate
            variance = None if variance is None or day.variance is None else variance + day.variance
        added.append(replace(day, cumulative=total, cumulative_variance=variance))
    return added


def _offer(day: date, method: str, candidates: Candidates) -> Day | None:
    found = candidates.get(method, {}).get(day)
    return Day(day, method, found.estimate, found.variance) if found else None


def _observe(
    day: date, candidates: Candidates, override: Override | None, preferred: Sequence[str]
) -> Day | None:
    if override and not is_observed(override.method):
        return None
    for method in (override.method, *preferred) if override else preferred:
        if found := _offer(day, method, candidates):
            return found
    return None


def _fill(
    day: date, averages: Mapping[date, Day], candidates: Candidates, override: Override | None
) -> Day:
    gap = Day(day, Method.NONE)
    modelled = _offer(day, Method.RUN_TIMING, candidates)
    if override and override.method == Method.MANUAL and override.value:
        return Day(day, Method.MANUAL, override.value.estimate, override.value.variance)
    if override and override.method == Method.NONE:
        return gap
    if override and override.method == Method.RUN_TIMING and modelled:
        return modelled
    calculated = None if override else _offer(day, Method.CALCULATED, candidates)
    filled = calculated or averages.get(day) or modelled
    seen = candidates.get(Method.PARTIAL, {}).get(day)
    if seen is None:
        return filled or gap
    if filled is None:
        return Day(day, Method.PARTIAL, seen.estimate, 0.0, at_least=seen.estimate)
    estimate = max(filled.estimate or 0.0, seen.estimate)
    return replace(filled, estimate=estimate, at_least=seen.estimate)


def _mean_cv(observed: Mapping[date, Day]) -> float | None:
    """Eq. 11–12. A day with no net upstream passage has no meaningful CV.

    It is the tower's, or the sonar's in a season that has no such tower day.
    """
    cvs = [
        (day.method, math.sqrt(day.variance) / day.estimate)
        for day in observed.values()
        if day.variance is not None and day.estimate is not None and day.estimate > 0
    ]
    chosen = [cv for method, cv in cvs if method == Method.TOWER] or [cv for _, cv in cvs]
    return fmean(chosen) if chosen else None


def _moving_averages(
    dates: list[date], observed: Mapping[date, Day], max_gap_days: int
) -> dict[date, Day]:
    """Eq. 14, for gaps with an observed day on each side. Filled days never feed each other."""
    filled = {}
    for seen, run in groupby(dates, key=observed.__contains__):
        gap = list(run)
        k = len(gap)
        if seen or k > max_gap_days or gap[0] == dates[0] or gap[-1] == dates[-1]:
            continue
        for day in gap:
            window = (day + timedelta(offset) for offset in range(-k, k + 1))
            near = tuple(other for other in window if other in observed)
            mean = fmean(observed[other].estimate or 0.0 for other in near)
            filled[day] = Day(day, Method.MOVING_AVERAGE, mean, averaged=near)
    return filled
