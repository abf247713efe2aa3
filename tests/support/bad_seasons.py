"""Real weir runs, taken as the truth, seen through a damaged tower and the real analyses."""

import csv
import datetime
from collections import defaultdict
from dataclasses import dataclass
from functools import partial

import numpy as np

from estimation.engine.registry import Context, Output
from estimation.methods.trust.judgement import Trust
from estimation.topics.abundance import analysis as abundance
from estimation.topics.passage import analysis as daily
from estimation.topics.tower.analysis import Sheets, expand_sheets

FIRST_DAY, LATER = datetime.date(2025, 6, 1), datetime.date(2026, 6, 1)
BLIND = 5


def real_runs(path):
    """Each year's daily fish, with any day that the file lacks left out."""
    years = defaultdict(list)
    with path.open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if row["count"] not in ("", "NA"):
                years[int(row["year"])].append(max(float(row["count"]), 0))
    return [np.array(days) for days in years.values()]


def through_a_tower(run, rng, *, schooling):
    """The fish of each hour's first 20 minutes, and of the whole run."""
    chances = np.tile(1 + 0.6 * np.cos(np.arange(72) * 2 * np.pi / 72 - 1), (len(run), 1))
    if schooling:
        chances *= rng.gamma(0.3, size=chances.shape)
    whole = np.floor(run + rng.random(len(run))).astype(int)
    fish = rng.multinomial(whole, chances / chances.sum(axis=1, keepdims=True))
    return fish[:, ::3].astype(float), int(fish.sum())


def undamaged(counts, run, rng):
    return counts


def random_hours(counts, run, rng):
    return np.where(rng.random(counts.shape) < 0.3, np.nan, counts)


def alternate_hours(counts, run, rng):
    counts[:, 1::2] = np.nan
    return counts


def _within(run, share):
    """The day by which a share of the run has passed."""
    return int(np.searchsorted(run.cumsum(), share * run.sum()))


def gap(counts, run, rng, *, days):
    length = rng.choice(days)
    start = min(max(_within(run, rng.uniform(0.02, 0.98)) - length // 2, 1), len(run) - length - 1)
    counts[start : start + length] = np.nan
    return counts


def missed_peak(counts, run, rng, *, days):
    length = rng.choice(days)
    start = min(max(run.argmax() - rng.integers(length), 1), len(run) - length - 1)
    counts[start : start + length] = np.nan
    return counts


def missed_start(counts, run, rng):
    return counts[_within(run, rng.uniform(0.05, 0.4)) :]


def missed_end(counts, run, rng):
    return counts[: _within(run, rng.uniform(0.6, 0.95))]


def washed_out(counts, run, rng):
    counts[_within(run, rng.uniform(0.3, 0.95)) :] = np.nan
    return counts


def shifted(counts, run, rng, *, late):
    """The crew keeps its usual dates, and the run comes 18 days off them."""
    empty = np.zeros((18, 24))
    return np.vstack([empty, counts[:-18]] if late else [counts[18:], empty])


short_gap = partial(gap, days=[1, 2, 3])
# A family's damage, and the size of its runs.
FULL_ESTIMATES = {
    "undamaged": (undamaged, 1),
    "a tenth the size": (undamaged, 0.1),
    "ten times the size": (undamaged, 10),
    "30% of hours lost": (random_hours, 1),
    "30% of hours lost, a tenth the size": (random_hours, 0.1),
    "alternate hours": (alternate_hours, 1),
    "a gap of 1 to 3 days": (short_gap, 1),
    "a gap of 1 to 3 days, a tenth the size": (short_gap, 0.1),
    "a gap of 1 to 3 days, ten times the size": (short_gap, 10),
    "the peak missed for 1 to 3 days": (partial(missed_peak, days=[1, 2, 3]), 1),
}
PART_SEEN = {
    "a gap of 4 to 10 days": (partial(gap, days=range(4, 11)), 1),
    "the peak missed for 4 to 10 days": (partial(missed_peak, days=range(4, 11)), 1),
    "a missed start": (missed_start, 1),
    "a missed end": (missed_end, 1),
    "washed out": (washed_out, 1),
    "18 days early": (partial(shifted, late=False), 1),
    "18 days late": (partial(shifted, late=True), 1),
}


def adopted_total(season, counts):
    """The `season` row of a season whose only species was counted so."""
    dates = [FIRST_DAY + datetime.timedelta(day) for day in range(len(counts))]
    states = np.where(np.isnan(counts), BLIND, 1).tolist()
    tower = expand_sheets(Sheets(dates, {"sockeye": counts[None]}, states), season)
    expanded = Output(
        {t: [_plain(r) for r in rows] for t, rows in tower.tables.items()}, tower.details
    )
    days = daily.compute(Context(season, LATER, defaultdict(Output, tower=expanded)))
    (total,) = abundance.compute(Context(season, LATER, {"daily": days})).rows(abundance.SEASON)
    return total


def _plain(row):
    return row | {"date": str(row["date"])}


@dataclass(frozen=True)
class Outcome:
    marked: bool
    held: bool
    # The estimate's error and the interval's width, as shares of the truth.
    error: float
    width: float

    @property
    def silently_wrong(self):
        return not (self.marked or self.held) and abs(self.error) > 0.25


def outcome_of(total, truth):
    return Outcome(
        Trust(total["trust"]).marked,
        total["lower"] <= truth <= total["upper"],
        total["estimate"] / truth - 1,
        (total["upper"] - total["lower"]) / truth,
    )


def try_family(season, runs, damage, size, *, repeats=1):
    """Each run, with and without schooling."""
    rng, outcomes = np.random.default_rng(1991), []
    for run in runs * repeats:
        for schooling in (False, True):
            counts, truth = through_a_tower(run * size, rng, schooling=schooling)
            outcomes.append(outcome_of(adopted_total(season, damage(counts, run, rng)), truth))
    return outcomes
