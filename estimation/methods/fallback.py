"""Whether a tower season calls for a mark-recapture experiment (Chena plan 2014)."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from statistics import fmean

# Observed days that usually hold less of the run than this say too little to project from.
LEAST_SHARE = 0.05


def peak_window(start: str, end: str, near: date) -> list[date]:
    """The days from one month-day to another, in the year that brings them closest to `near`."""
    starts = (date.fromisoformat(f"{near.year + shift}-{start}") for shift in (-1, 0, 1))
    first = min(starts, key=lambda day: abs(day - near))
    last = date.fromisoformat(f"{first.year + (end < start)}-{end}")
    return [first + timedelta(offset) for offset in range((last - first).days + 1)]


def projected_run(
    observed: Mapping[str, float], past_runs: Sequence[Mapping[str, float]]
) -> float | None:
    """The fish seen so far, over the share of a typical run that passes on those same days.

    Days are keyed by month-day. The typical pattern is the mean of the past years' daily shares.
    """
    shares = [
        sum(run.get(day, 0) for day in observed) / total
        for run in past_runs
        if (total := sum(run.values())) > 0
    ]
    if not shares or fmean(shares) < LEAST_SHARE:
        return None
    return sum(observed.values()) / fmean(shares)
