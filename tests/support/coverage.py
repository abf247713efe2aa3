"""Seeded runs of known size, to see how often a 95% interval holds the truth."""

from collections import Counter
from functools import partial

import numpy as np

from estimation.methods.chapman import bootstrap, percentile_interval
from estimation.methods.expansion import Design, expand
from estimation.methods.experiment import darroch_fit
from estimation.methods.season import normal_interval
from estimation.methods.strata import Matrix

THREE_SECTIONS = [[0.7, 0.25, 0.05], [0.05, 0.75, 0.2], [0.02, 0.08, 0.9]]
FOUR_SECTIONS = [[0.6, 0.3, 0.07, 0.03], [0.05, 0.15, 0.4, 0.4]]


def chapman_trial(rng, *, run, marking, recovery):
    marked = rng.binomial(run, marking)
    recaptured = rng.binomial(marked, recovery)
    if not recaptured:
        return None
    examined = recaptured + rng.binomial(run - marked, recovery)
    lower, upper = percentile_interval(bootstrap(marked, examined, recaptured, draws=1000, rng=rng))
    return lower <= run <= upper


def darroch_trial(rng, *, runs, marking, moves, recovery):
    marked = rng.binomial(runs, marking)
    found = np.array(moves) * recovery
    fates = np.column_stack([found, 1 - found.sum(axis=1)])
    recaptures = rng.multinomial(marked, fates)[:, :-1]
    unmarked = rng.multinomial(runs - marked, fates)[:, :-1].sum(axis=0)
    names = [list(map(str, range(strata))) for strata in recaptures.shape]
    matrices = {"": Matrix(*names, marked, recaptures, unmarked, Counter())}
    # Only a bounded fit's interval needs the bootstrap.
    fit = darroch_fit(matrices, enough=1, draws=0)
    if fit.status == "bounded":
        fit = darroch_fit(matrices, enough=1)
    return fit.lower <= sum(runs) <= fit.upper if fit.usable else None


def tower_trial(rng, *, run, days=40, schooling=None, lost_shifts=0.0):
    """Twenty minutes of each hour are counted. `schooling` is a negative binomial's shape."""
    timing = np.exp(-((np.linspace(-2, 2, days + 2)[1:-1]) ** 2))
    diel = 1 + 0.6 * np.cos(np.arange(72) * 2 * np.pi / 72 - 1)
    rate = np.outer(timing, diel) * run / (timing.sum() * diel.sum())
    if schooling:
        rate = rate * rng.gamma(schooling, 1 / schooling, rate.shape)
    fish = rng.poisson(rate).reshape(days, 24, 3)
    counts = fish[:, :, 0].astype(float).reshape(days, 3, 8)
    short = np.flatnonzero(rng.random(days) < lost_shifts)
    counts[short, rng.integers(3, size=len(short))] = np.nan
    found = expand(counts.reshape(days, 24), Design())
    interval = normal_interval(found.estimate.sum(), found.variance.sum())
    return interval.lower <= fish.sum() <= interval.upper


def _square(runs):
    chances = {"marking": (0.3, 0.2, 0.12), "recovery": (0.22, 0.15, 0.1)}
    return partial(darroch_trial, runs=np.array(runs), moves=THREE_SECTIONS, **chances)


def _two_by_four(runs):
    chances = {"marking": (0.3, 0.12), "recovery": (0.25, 0.2, 0.12, 0.1)}
    return partial(darroch_trial, runs=np.array(runs), moves=FOUR_SECTIONS, **chances)


ORDINARY = {
    "Chapman, 78 recaptures": partial(chapman_trial, run=3000, marking=0.2, recovery=0.13),
    "Darroch 3 × 3, 320 recaptures": _square([3000, 4000, 3000]),
    "Darroch 2 × 4, 180 recaptures": _two_by_four([2000, 3000]),
    "Tower, 3,000 fish": partial(tower_trial, run=3000),
    "Tower, schooling fish": partial(tower_trial, run=3000, schooling=0.3),
    "Tower, a shift lost on 30% of days": partial(tower_trial, run=3000, lost_shifts=0.3),
}
HARD = {
    "Chapman, 15 recaptures": partial(chapman_trial, run=1500, marking=0.1, recovery=0.1),
    "Chapman, 4 recaptures": partial(chapman_trial, run=1600, marking=0.05, recovery=0.05),
    "Darroch 3 × 3, 95 recaptures": _square([900, 1200, 900]),
    "Darroch 3 × 3, 32 recaptures": _square([300, 400, 300]),
    "Tower, one day of schooling fish": partial(tower_trial, run=75, days=1, schooling=0.3),
}


def coverage(trial, repeats):
    """The share of intervals that held the truth, and the share of trials that gave one."""
    rng = np.random.default_rng(2014)
    held = [outcome for _ in range(repeats) if (outcome := trial(rng)) is not None]
    return np.mean(held), len(held) / repeats
