"""The default gap model on runs that are real, or unlike their past."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import gap_coverage
from benchmarks.real_runs import weir_runs
from estimation.methods.run_timing import posterior
from estimation.methods.run_timing.filling import draw_days
from estimation.methods.run_timing.forms import FORMS
from estimation.methods.scoring import score
from estimation.methods.trust.model import model_doubts
from tests.support.runs import START, simulated_run, simulated_runs

pytestmark = pytest.mark.one_stack


def test_a_run_18_days_late_that_was_lost_while_rising_is_not_taken_for_a_small_one():
    runs = simulated_runs(range(2017, 2025))
    late = simulated_run(np.random.default_rng(3), start=START + 18, size=5000)
    seen = {day: late.get(day, 0.0) for day in range(START, START + 26)}
    missed = range(START + 26, START + 58)
    sampling = replace(posterior.SAMPLING, chains=1, draws=600)
    found = posterior.fit_runs(FORMS["pooled"], runs | {2025: seen}, sampling=sampling)

    curve = found.curves[2025]
    lower, upper = np.quantile(draw_days(curve, seen, missed).sum(axis=0), [0.025, 0.975])
    assert lower < sum(late[day] for day in missed) < upper
    (doubt, *_) = model_doubts(curve, found.other_years(2025), seen, missed)
    assert "far fewer fish were seen" in doubt.reason


def test_the_default_gap_model_holds_the_fish_hidden_from_real_runs(shared_data):
    runs = {y: run for y, run in weir_runs(shared_data, "chilkat").items() if y >= 1999}
    tried = [
        trial
        for seed in range(2)
        for _, trial in gap_coverage.one_fit(runs, 2, np.random.default_rng(seed))
    ]
    found = score(tried, 0.95)
    assert found.trials == 80
    assert 0.9 <= found.coverage < 1
    assert found.width < 6
