"""The sampling error of expanded days, where the plan's equations leave some of it out.

Eq. 4 compares only adjacent hours, so it loses differences as hours are lost. Eq. 13 gives a day
with one shift the CV of days that have more. Neither sees that a shift which is lost day after day
errs the same way each time. A day with every hour counted has the plan's variance.
"""

from dataclasses import dataclass, replace

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.daily import Candidate
from estimation.methods.expansion import HOURS, Design, Expansion

# A day with one shift borrows the spread between shifts from this many of the nearest days.
LENDING_DAYS = 10
# That spread grows faster than a Poisson's, and slower than one with a constant CV.
SPREAD_POWER = 1.5
# With fewer fish than this on whole days, shifts are taken to differ by this CV.
FISH_FOR_A_PATTERN, USUAL_SHIFT_CV = 100, 0.5
V5_WEIGHTS = np.array([0.5, -1, 1, -1, 0.5])


@dataclass(frozen=True)
class SamplingError:
    """By day. A day's variance is `variance` plus the square of `shared_se`."""

    variance: Floats
    # An error common to the days that lack shifts. Its sign says which way each would err.
    shared_se: Floats

    def added_to(self, candidate: Candidate, day: int) -> Candidate:
        variance, shared = float(self.variance[day]), float(self.shared_se[day])
        return replace(candidate, shared_se=shared, full_variance=variance)


def sampling_error(
    counts: Floats,
    expansion: Expansion,
    design: Design,
    *,
    watched: Floats | None = None,
    wolter_v5: bool = False,
) -> SamplingError:
    """`counts` are as `expand` took them. `watched` is the share of each period that was seen."""
    by_shift = (len(counts), design.shifts, int(np.prod(counts.shape[1:])) // design.shifts)
    y, M, H = counts.reshape(by_shift), design.possible_periods, design.shifts
    shares = np.isfinite(y) * (1.0 if watched is None else watched.reshape(by_shift))
    m, h = expansion.shift_periods, expansion.complete_shifts
    by_hour = np.isfinite(counts).reshape(len(y), HOURS, y.shape[2] // design.shift_hours)
    every_hour = np.count_nonzero(by_hour.sum(axis=2), axis=1, keepdims=True) == HOURS
    s2 = np.where(every_hour, expansion.shift_s2, _bridged_s2(y))
    if wolter_v5 and m.sum() >= len(V5_WEIGHTS):
        s2 = _v5_s2(y)
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.maximum(1 - shares.sum(axis=2) / M, 0) * M**2 * s2 / m
        within = np.where(expansion.shift_complete, terms, 0).sum(axis=1) * H / h
    between = np.where(h >= min(2, H), expansion.between_shifts, _borrowed_between(expansion, H))
    shared = _lost_shifts_error(expansion, H)
    # The spread between shifts already holds the day's own part of the shared error.
    return SamplingError(within + np.maximum(between - shared**2, 0), shared)


def _bridged_s2(y: Floats) -> Floats:
    """Eq. 4, with each counted period compared with the last one counted, adjacent or not."""
    counted = np.isfinite(y)
    latest = np.maximum.accumulate(np.where(counted, np.arange(y.shape[2]), 0), axis=2)
    before = np.take_along_axis(y, latest, axis=2)[:, :, :-1]
    squares = np.nansum((y[:, :, 1:] - before) ** 2, axis=2)
    return np.asarray(squares / (2 * np.maximum(counted.sum(axis=2) - 1, 1)))


def _v5_s2(y: Floats) -> Floats:
    """Wolter's V5 over the season's counted periods (Reynolds and others 2007), shift by shift.

    Each contrast belongs to the period at its middle, so the days add up to the season's figure.
    """
    counted = np.isfinite(y)
    contrasts = np.convolve(y[counted], V5_WEIGHTS, mode="valid")
    squares = np.zeros(y.shape)
    squares[counted] = np.pad(contrasts**2, 2) * counted.sum() / len(contrasts)
    return np.asarray(squares.sum(axis=2) / (3.5 * np.maximum(counted.sum(axis=2), 1)))


def _borrowed_between(expansion: Expansion, H: int) -> Floats:
    """The first term of eq. 6 for days with one complete shift, which have no spread to show."""
    h, fish = expansion.complete_shifts, np.abs(expansion.estimate)
    between = np.where(h == 1, 0.0, np.nan)
    lenders = np.flatnonzero(h >= 2)
    if not len(lenders):
        return between
    spread = np.nanvar(expansion.shift_estimate[lenders], axis=1, ddof=1)
    for day in np.flatnonzero(h == 1):
        near = np.argsort(np.abs(lenders - day), kind="stable")[:LENDING_DAYS]
        rate = spread[near].sum() / ((fish[lenders[near]] + 1) ** SPREAD_POWER).sum()
        # An empty shift does not show that the day was empty.
        level = (fish[day] + fish[lenders[near[:2]]].mean()) / 2
        between[day] = (1 - 1 / H) * H**2 * rate * (level + 1) ** SPREAD_POWER
    return between


def _lost_shifts_error(expansion: Expansion, H: int) -> Floats:
    """How far each day would be off if it shared out its fish as the whole days did."""
    h, whole = np.maximum(expansion.complete_shifts, 1), expansion.complete_shifts == H
    fish = np.nan_to_num(expansion.estimate)
    if np.abs(expansion.shift_count[whole].sum()) < FISH_FOR_A_PATTERN:
        return np.asarray(fish * USUAL_SHIFT_CV * np.sqrt(1 / h - 1 / H))
    pattern = expansion.shift_estimate[whole].sum(axis=0)
    seen = H * (expansion.shift_complete @ (pattern / pattern.sum())) / h
    return np.where(whole, 0.0, fish * (1 - 1 / np.maximum(seen, 1 / H)))
