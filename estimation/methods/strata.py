"""Arranges an experiment by where or when fish were marked and recovered."""

import datetime
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.captures import Capture, Experiment


@dataclass(frozen=True)
class Layout:
    """One event's strata, in order, and the one that a fish belongs to."""

    names: list[str]
    of: Callable[[Capture], str | None]

    def pooled(self, pools: Sequence[Sequence[str]]) -> "Layout":
        """With each pool's strata as one, named `a+b`."""
        joined = {name: name for name in self.names}
        for pool in pools:
            members = [name for name in self.names if name in pool]
            joined |= dict.fromkeys(members, "+".join(members))
        return Layout(list(dict.fromkeys(joined.values())), lambda f: joined.get(self.of(f) or ""))


def by_site(fish: Sequence[Capture], order: Sequence[str]) -> Layout:
    used = {each.site for each in fish}
    return Layout([site for site in order if site in used], lambda each: each.site)


def by_period(fish: Sequence[Capture], periods: int) -> Layout:
    """Periods 1 and up, of whole days, with as nearly equal numbers of fish as days allow."""
    starts = period_starts(dates_of(fish), periods)
    names = [str(number + 1) for number in range(len(starts))]
    return Layout(names, lambda each: str(bisect_right(starts, each.date)) if each.date else None)


def dates_of(fish: Sequence[Capture]) -> list[datetime.date]:
    return [each.date for each in fish if each.date]


def period_starts(dates: Sequence[datetime.date], periods: int) -> list[datetime.date]:
    ordered = sorted(dates)
    return sorted({ordered[len(ordered) * n // periods] for n in range(periods) if ordered})


@dataclass(frozen=True)
class Matrix:
    marking: list[str]
    recovery: list[str]
    marked: Floats
    recaptures: Floats
    unmarked: Floats
    treated: Counter[str]

    @property
    def counts(self) -> tuple[float, float, float]:
        """Marked, examined and recaptured."""
        recaptured = float(self.recaptures.sum())
        return float(self.marked.sum()), float(self.unmarked.sum()) + recaptured, recaptured


def tabulate(experiment: Experiment, marking: Layout, recovery: Layout) -> Matrix:
    """Marks, recaptures and unmarked fish, for the strata that have fish.

    A recapture with no tag goes to the marking stratum that alone used its fin clip. Failing
    that, it is shared out as the tagged recaptures of its recovery stratum are.
    """
    marks = Counter(marking.of(fish) for fish in experiment.marks)
    seen = Counter(recovery.of(each.fish) for each in experiment.examined)
    rows = {name: i for i, name in enumerate(n for n in marking.names if marks[n])}
    columns = {name: j for j, name in enumerate(n for n in recovery.names if seen[n])}
    treated = Counter({"mark_no_stratum": marks[None], "examined_no_stratum": seen[None]})
    clips = defaultdict(set)
    for fish in experiment.marks:
        if fish.clip:
            clips[fish.clip].add(marking.of(fish))
    a = np.array([marks[name] for name in rows], dtype=float)
    m, untraced = np.zeros((len(rows), len(columns))), np.zeros(len(columns))
    for fish, _, origin in experiment.recaptures:
        if (column := recovery.of(fish)) is None:
            continue
        possible = {marking.of(origin)} if origin else clips.get(fish.clip or "", set())
        if len(possible) != 1:
            untraced[columns[column]] += 1
            treated["shared_out"] += 1
        elif row := next(iter(possible)):
            m[rows[row], columns[column]] += 1
            treated["placed_by_clip"] += origin is None and not fish.batch
    for j in np.flatnonzero(untraced) if rows else ():
        weights = m[:, j] if m[:, j].any() else a
        m[:, j] += untraced[j] * weights / weights.sum()
    u = np.maximum(np.array([seen[name] for name in columns]) - m.sum(axis=0), 0)
    return Matrix(list(rows), list(columns), a, m, u, +treated)
