"""Hides stretches of observed days, refits, and scores each form's estimate of their total.

A round hides one stretch in every year that has one left, and refits the whole model to what
remains. So no hidden day bears on any fit that predicts it, and a few fits score many gaps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.methods.run_timing.filling import day_estimates, draw_days
from estimation.methods.run_timing.forms import Form
from estimation.methods.run_timing.posterior import fit_runs
from estimation.methods.run_timing.runs import Runs, is_usable, usable
from estimation.methods.sampling import Progress, Sampling, no_progress, part_of
from estimation.methods.scoring import Trial

LENGTHS = (5, 10)
# A year must keep this many observed days when a stretch is hidden.
LEAST_LEFT = 10
# Stretches lie where this share of all observed fish passed: empty weeks are too easy to fill.
MIDDLE = 0.98
SAMPLING = Sampling(chains=1, warmup=50, draws=400, max_tree_depth=6, adapt_mass=False)


@dataclass(frozen=True)
class Gap:
    year: int
    days: range


def rounds(runs: Runs, lengths: Sequence[int] = LENGTHS) -> list[list[Gap]]:
    """Every stretch to hide, with no year twice in a round."""
    runs = usable(runs)
    if not runs:
        return []
    days, fish = np.array(sorted((d, max(n, 0)) for run in runs.values() for d, n in run.items())).T
    ends = np.searchsorted(np.cumsum(fish) / fish.sum(), [0.5 - MIDDLE / 2, 0.5 + MIDDLE / 2])
    first, last = (int(day) for day in days[ends])
    by_year = []
    for year, run in runs.items():
        inside = {day for day in run if first <= day <= last}
        gaps = [Gap(year, days) for length in lengths for days in _stretches(inside, length)]
        left = ({day: n for day, n in run.items() if day not in gap.days} for gap in gaps)
        by_year.append(
            [
                g
                for g, rest in zip(gaps, left, strict=True)
                if len(rest) >= LEAST_LEFT and is_usable(rest)
            ]
        )
    # Years start at different rounds, so that a round does not hide the same dates in all.
    planned: list[list[Gap]] = [[] for _ in range(max(map(len, by_year)))]
    for start, gaps in enumerate(by_year):
        for index, gap in enumerate(gaps):
            planned[(start + index) % len(planned)].append(gap)
    return planned


def _stretches(observed: set[int], length: int) -> Iterator[range]:
    """Wholly observed stretches that do not overlap, from the earliest on."""
    free = min(observed, default=0)
    for day in sorted(observed):
        if day >= free and observed.issuperset(range(day, day + length)):
            yield range(day, day + length)
            free = day + length


def without(runs: Runs, gaps: Sequence[Gap]) -> Runs:
    hidden = {(gap.year, day) for gap in gaps for day in gap.days}
    return {y: {d: n for d, n in run.items() if (y, d) not in hidden} for y, run in runs.items()}


def try_gaps(
    form: Form,
    runs: Runs,
    planned: Sequence[Sequence[Gap]],
    *,
    partner: Runs | None = None,
    sampling: Sampling = SAMPLING,
    progress: Progress = no_progress,
) -> list[tuple[Gap, Trial]]:
    """The estimate and 95% interval that the form gives for each gap, beside the truth."""
    trials = []
    for index, gaps in enumerate(planned):
        visible, step = without(runs, gaps), part_of(progress, index, len(planned))
        fit = fit_runs(form, visible, partner=partner, sampling=sampling, caution=2, progress=step)
        for gap in gaps:
            draws = draw_days(fit.curves[gap.year], visible[gap.year], gap.days, seed=gap.year)
            # In whole fish, as pages show them: an interval from 0.2 does not miss a count of none.
            lower, upper = np.rint(np.quantile(draws.sum(axis=0), [0.025, 0.975]))
            truth = sum(max(runs[gap.year][day], 0) for day in gap.days)
            size = sum(max(fish, 0) for fish in runs[gap.year].values())
            trials.append((gap, Trial(truth, day_estimates(form, draws).sum(), lower, upper, size)))
    return trials
