"""Chilkat's real runs, with three days hidden at or near each year's peak."""

import csv
import datetime
from collections import defaultdict
from uuid import uuid4

import pytest

from estimation.engine.registry import Context, Output
from estimation.methods.trust.judgement import Trust
from estimation.topics.abundance import analysis as abundance
from estimation.topics.passage import analysis as daily
from estimation.topics.weir.analysis import WEIR_DAYS, add_up
from fieldforms.stretches import BESIDE_PASSAGE, Stretch

LATER = datetime.date(2026, 6, 1)
# From the peak to the middle of the hole, in days.
SHIFTS = (-4, -2, 0, 2, 4)


def runs_in(path):
    years = defaultdict(dict)
    with path.open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            month, day, _ = map(int, row["date"].split("/"))
            years[row["year"]][datetime.date(2025, month, day)] = float(row["count"])
    return list(years.values())


def total_of(season, run):
    beside = {name: {} for name in BESIDE_PASSAGE}
    stretches = [
        Stretch(uuid4(), 1, date, "weir", None, None, {"sockeye": fish}, {}, True, {}, beside)
        for date, fish in run.items()
    ]
    weir = add_up(stretches, season)
    stored = Output({WEIR_DAYS.name: WEIR_DAYS.to_json(weir.rows(WEIR_DAYS))}, weir.details)
    nothing = dict.fromkeys(("tower", "sonar"), Output())
    days = daily.compute(Context(season, LATER, {"weir": stored, **nothing}))
    (total,) = abundance.compute(Context(season, LATER, {"daily": days})).rows(abundance.SEASON)
    return total


@pytest.mark.one_stack
def test_the_interval_holds_the_truth_with_a_hole_near_each_peak(shared_data, season, configure):
    configure(species=["sockeye"])
    season.refresh_from_db()
    held, marked = defaultdict(list), 0
    for run in runs_in(shared_data / "weirs" / "chilkat_sockeye.csv"):
        peak = max(run, key=run.get)
        for shift in SHIFTS:
            middle = peak + datetime.timedelta(shift)
            total = total_of(season, {d: n for d, n in run.items() if abs((d - middle).days) > 1})
            held[shift].append(total["lower"] <= sum(run.values()) <= total["upper"])
            marked += Trust(total["trust"]).marked
    print({shift: (sum(own), len(own)) for shift, own in held.items()}, marked)
    every = [each for own in held.values() for each in own]
    assert 0.90 <= sum(every) / len(every) <= 0.98
    assert 0.90 <= sum(held[0]) / len(held[0]) <= 0.98
