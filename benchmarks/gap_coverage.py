"""Whether the default gap model's 95% intervals hold the fish hidden from real, altered runs.

A fit is dear, so each serves several seasons: a few of a weir's years are altered and damaged, and
are fitted together with its other years. No hidden day bears on the fit.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.real_runs import DATA, changed, weir_runs
from estimation.methods.run_timing.backtest import SAMPLING, Gap, try_gaps
from estimation.methods.run_timing.forms import FORMS
from estimation.methods.run_timing.runs import Run, Runs
from estimation.methods.sampling import Sampling
from estimation.methods.scoring import Trial, score

SEASONS = {
    "ordinary": (1.0, 0),
    "18 days early": (1.0, -18),
    "18 days late": (1.0, 18),
    "a tenth": (0.1, 0),
    "ten times": (10.0, 0),
}
START, GAP, END = "missed start", "gap of 4-10 days", "missed end"


@dataclass(frozen=True)
class Case:
    season: str
    damage: str
    gap: Gap


def damage(run: Run, rng: np.random.Generator) -> Iterator[tuple[str, range]]:
    """A tenth to three tenths of the days at each end, and a gap in each half of the rest."""
    first, stop = min(run), max(run) + 1
    early, late = (round((stop - first) * share) for share in rng.uniform(0.1, 0.3, 2))
    start, end = range(first, first + early), range(stop - late, stop)
    yield START, start
    middle = (start.stop + end.start) // 2
    for low, high in ((start.stop, middle), (middle, end.start)):
        length = int(rng.integers(4, 11))
        day = int(rng.integers(low + 2, high - length - 1))
        yield GAP, range(day, day + length)
    yield END, end


def one_fit(
    runs: Runs, each: int, rng: np.random.Generator, sampling: Sampling = SAMPLING
) -> list[tuple[Case, Trial]]:
    """With `each` years made into each kind of season."""
    altered, cases = dict(runs), []
    years = rng.permutation(list(runs)).tolist()
    for year, season in zip(years, [*SEASONS] * each, strict=False):
        altered[year] = changed(runs[year], SEASONS[season])
        cases += [Case(season, kind, Gap(year, days)) for kind, days in damage(altered[year], rng)]
    tried = try_gaps(FORMS["pooled"], altered, [[case.gap for case in cases]], sampling=sampling)
    return [(case, trial) for case, (_, trial) in zip(cases, tried, strict=True)]


def report(tried: list[tuple[Case, Trial]]) -> None:
    groups = defaultdict(list)
    for case, trial in tried:
        for season in (case.season, "all"):
            groups[season, case.damage].append(trial)
            groups[season, "all"].append(trial)
    print("| season | damage | fills | coverage | bias | width |\n|---|---|---|---|---|---|")
    for season in (*SEASONS, "all"):
        for kind in (GAP, START, END, "all"):
            found = score(groups[season, kind], 0.95)
            print(
                f"| {season} | {kind} | {found.trials} | {found.coverage:.0%} "
                f"| {found.bias:+.0%} | {found.width:.0%} |"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--river", choices=("chilkoot", "chilkat"), default="chilkat")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds weirs/")
    parser.add_argument("--fits", type=int, default=16)
    options = parser.parse_args()
    runs, tried = weir_runs(options.data, options.river), []
    for seed in range(options.fits):
        tried += one_fit(runs, 3, np.random.default_rng(seed))
    report(tried)


if __name__ == "__main__":
    main()
