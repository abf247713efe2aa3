import numpy as np
import pytest

from benchmarks.forecast_coverage import SEASONS, trials
from benchmarks.real_runs import weir_runs
from estimation.methods.forecast.past import complete
from estimation.methods.forecast.projection import still_to_come
from estimation.methods.forecast.seasons import preseason_size
from estimation.methods.forecast.teaching import sound_runs
from estimation.methods.scoring import score
from tests.support.runs import START, simulated_run, simulated_runs

pytestmark = pytest.mark.one_stack


def check_every_kind_is_covered(runs):
    coverage = {name: score(each, 0.8).coverage for name, each in trials(runs).items()}
    assert coverage.keys() == SEASONS.keys()
    assert min(coverage.values()) >= 0.7, coverage


def test_the_interval_holds_simulated_runs_of_every_size_and_timing():
    check_every_kind_is_covered(simulated_runs(range(2005, 2025)))


def test_the_interval_holds_real_runs_of_every_size_and_timing(shared_data):
    check_every_kind_is_covered(weir_runs(shared_data, "chilkat"))


def test_a_preseason_forecast_leads_at_first_and_gives_way_to_the_counts():
    runs = simulated_runs(range(2010, 2025))
    run, past = simulated_run(np.random.default_rng(2), size=4000), complete(runs)
    size, on = preseason_size(20_000, 15_000, 26_000, 0.8), [START - 1, START + 26]
    before, late = still_to_come(past, run, on, season=past.days, size=size)
    assert np.median(before) == pytest.approx(20_000, rel=0.1)
    lower, upper = np.quantile(late, [0.1, 0.9])
    assert lower < sum(n for day, n in run.items() if day > on[1]) < upper


def test_a_year_whose_total_is_a_minimum_does_not_teach():
    runs = simulated_runs(range(2010, 2020))
    late = simulated_run(np.random.default_rng(2), start=START + 18)
    # Counted on every usual day, but those ended near its peak.
    runs[2014] = {day: late.get(day, 0.0) for day in range(START, START + 40)}
    assert 2014 in complete(runs).years
    assert runs.keys() - sound_runs(runs, marked=[2017]).keys() == {2014, 2017}
