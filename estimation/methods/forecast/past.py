"""Past years made whole: short gaps filled, and years that were mostly missed set aside."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.run_timing.runs import Runs, usable

# The usual season is the days that at least this share of years had between first and last count.
USUAL = 1 / 3
# A year is kept if this much of its run was observed, by its own fish and by the mean timing.
LEAST_SEEN, LEAST_COVERED = 0.8, 0.7
# Observed days set the level of a gap with weights that fade over this many days.
REACH_DAYS = 3.0
PASSES = 4


@dataclass(frozen=True, eq=False)
class Past:
    # The day number of the first column.
    first: int
    years: list[int]
    # Years × days of the usual season, with gaps filled.
    fish: Floats
    # Every year with counts, kept or not: the share of its run that was observed.
    seen: dict[int, float]

    def to_json(self) -> dict[str, Any]:
        fish, seen = self.fish.round(2).tolist(), [list(pair) for pair in self.seen.items()]
        return {"first": self.first, "years": self.years, "fish": fish, "seen": seen}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Past":
        fish = np.array(stored["fish"], float, ndmin=2)
        return cls(stored["first"], stored["years"], fish, dict(stored["seen"]))

    @property
    def days(self) -> range:
        return range(self.first, self.first + self.fish.shape[1])

    @property
    def totals(self) -> Floats:
        return np.asarray(self.fish.sum(axis=1))

    @cached_property
    def shares(self) -> Floats:
        return self.fish / self.totals[:, None]

    def share_by(self, day: int) -> float:
        """The mean share of the run that had passed by the end of a day."""
        return float(self.shares[:, : max(day - self.first + 1, 0)].sum(axis=1).mean())

    def days_reaching(self, share: float) -> Floats:
        """The day on which each year reached this share of its run."""
        return np.asarray(self.first + (self.shares.cumsum(axis=1) >= share).argmax(axis=1), float)


def complete(runs: Runs) -> Past:
    """Fill each gap with the mean timing curve, scaled to the year's own nearby days."""
    runs = usable(runs)
    if not runs:
        return Past(0, [], np.zeros((0, 0)), {})
    enough = int(np.ceil(USUAL * len(runs))) - 1
    first = sorted(min(run) for run in runs.values())[enough]
    last = sorted((max(run) for run in runs.values()), reverse=True)[enough]
    days = np.arange(first, last + 1)
    counts = np.array([[run.get(day, np.nan) for day in days.tolist()] for run in runs.values()])
    observed = ~np.isnan(counts)
    counts = np.maximum(np.nan_to_num(counts), 0)
    counted = counts.sum(axis=1)
    apart = np.abs(days[:, None] - days)
    near, smooth = np.exp(-apart / REACH_DAYS), np.exp(-0.5 * (apart / 1.5) ** 2)

    fish, kept = counts, counted > 0
    seen = kept.astype(float)
    for _ in range(PASSES):
        if not kept.any():
            break
        shares = fish[kept] / fish[kept].sum(axis=1, keepdims=True)
        mean = (shares * observed[kept]).sum(axis=0) @ smooth + 1e-9
        mean /= observed[kept].sum(axis=0) @ smooth + 1e-6
        mean /= mean.sum()
        level = (counts @ near) / ((observed * mean) @ near + 1e-300)
        fish = np.where(observed, counts, mean * level)
        seen = counted / np.maximum(fish.sum(axis=1), 1e-9)
        seen = np.minimum(seen, 1.0)
        kept = (seen >= LEAST_SEEN) & (observed @ mean >= LEAST_COVERED)
        seen = np.where(kept, seen, np.minimum(seen, observed @ mean))
    years = [year for year, keep in zip(runs, kept, strict=True) if keep]
    return Past(first, years, fish[kept], dict(zip(runs, seen.tolist(), strict=True)))
