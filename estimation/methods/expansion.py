"""Two-stage expansion of timed counts: shifts within a day, periods within a shift.

Equation numbers are those of the ADF&G operational plan for the Chena and Salcha rivers (2019),
which follows Cochran (1977, eq. 11.24) and Wolter (1985). NaN marks what was not counted.
"""

from dataclasses import dataclass

import numpy as np

from estimation.methods.arrays import Booleans, Floats, Integers

HOURS = 24


@dataclass(frozen=True)
class Design:
    """How a day is sampled. Every day has 24 clock hours, also when the clocks change."""

    period_minutes: float = 20
    shift_hours: int = 8
    min_periods: int = 4

    def __post_init__(self) -> None:
        if not 0 < self.period_minutes <= 60:
            raise ValueError("A period lasts more than 0 and at most 60 minutes.")
        if self.shift_hours < 1 or HOURS % self.shift_hours:
            raise ValueError("Shifts must divide the day's 24 hours evenly.")
        if self.min_periods < 1:
            raise ValueError("A complete shift needs at least one period.")

    @property
    def shifts(self) -> int:
        """H, the shifts in a day."""
        return HOURS // self.shift_hours

    @property
    def possible_periods(self) -> float:
        """M, the periods that would cover a shift from end to end."""
        return self.shift_hours * 60 / self.period_minutes


@dataclass(frozen=True)
class Expansion:
    """Each step of the arithmetic. `shift_*` arrays are day × shift; the others are by day."""

    shift_periods: Integers
    shift_count: Floats
    shift_complete: Booleans
    shift_estimate: Floats
    shift_s2: Floats
    complete_shifts: Integers
    estimate: Floats
    between_shifts: Floats
    within_shifts: Floats
    variance: Floats


def expand(counts: Floats, design: Design) -> Expansion:
    """Expand net counts, laid out as day × hour or day × hour × block, by eq. 1–8.

    The estimate is NaN on a day with no complete shift. The variance is also NaN when one shift
    stands for several, since eq. 5 then has nothing to compare.
    """
    blocks = counts.shape[2] if counts.ndim == 3 else 1
    if blocks * design.period_minutes > 60:
        raise ValueError(f"{blocks} periods of {design.period_minutes} minutes overfill an hour.")
    y = counts.reshape(len(counts), design.shifts, design.shift_hours, blocks)
    M, H = design.possible_periods, design.shifts

    m = np.isfinite(y).sum(axis=(2, 3))
    total = np.nansum(y, axis=(2, 3))
    complete = m >= design.min_periods
    h = complete.sum(axis=1)

    with np.errstate(divide="ignore", invalid="ignore"):
        Y = np.where(complete, M / m * total, np.nan)  # eq. 1
        Y_mean = np.nansum(Y, axis=1) / h  # eq. 2
        # A difference is NaN, and so left out, unless both adjacent hours have that block.
        squares = np.nansum(np.diff(y, axis=2) ** 2, axis=(2, 3))
        s2 = np.where(complete, squares / (2 * np.maximum(m - 1, 1)), np.nan)  # eq. 4
        s1 = np.nansum((Y - Y_mean[:, None]) ** 2, axis=1) / np.maximum(h - 1, 1)  # eq. 5
        f1, f2 = h / H, m / M  # eq. 7, 8
        between = (1 - f1) * H**2 * s1 / h
        within = np.nansum((1 - f2) * M**2 * s2 / m, axis=1) / f1

    has_variance = h >= min(2, H)
    between, within = (np.where(has_variance, term, np.nan) for term in (between, within))
    return Expansion(
        shift_periods=m,
        shift_count=total,
        shift_complete=complete,
        shift_estimate=Y,
        shift_s2=s2,
        complete_shifts=h,
        estimate=Y_mean * H,  # eq. 3
        between_shifts=between,
        within_shifts=within,
        variance=between + within,  # eq. 6
    )


def combine_sites(counts: Floats) -> Floats:
    """Add site × day × hour counts into one day × hour series for the river.

    Sites that work side by side each see part of the river, so a period counts only if all of
    them have it. A site that closed before another opened was moved, and is not waited for.
    """
    flat = counts.reshape(len(counts), -1) if len(counts) else counts
    seen = np.isfinite(flat)
    if not seen.any():
        return np.full(counts.shape[1:], np.nan)
    used = seen.any(axis=1)
    flat, seen = flat[used], seen[used]
    opened = seen.argmax(axis=1)
    closed = seen.shape[1] - 1 - seen[:, ::-1].argmax(axis=1)
    side_by_side = (opened[:, None] <= closed) & (opened <= closed[:, None])
    expected = side_by_side @ seen
    whole = seen.any(axis=0) & (expected == seen).all(axis=0)
    return np.where(whole, np.nansum(flat, axis=0), np.nan).reshape(counts.shape[1:])
