import datetime

import numpy as np
import pytest

from estimation.methods.daily import Candidate, Method, daily_series
from estimation.methods.filling_error import as_shared_error, filling_of, gaps_in, hidden_stretches
from estimation.methods.shared_errors import with_shared_errors
from tests.support.bad_seasons import real_runs

DATES = [datetime.date(2025, 6, 1) + datetime.timedelta(day) for day in range(200)]


def census(fish, **others):
    """A run counted exactly but for its NaNs, with the error of filling those."""
    counted = {DATES[d]: Candidate(float(n), 0.0) for d, n in enumerate(fish) if np.isfinite(n)}
    offered = {
        method: {DATES[d]: Candidate(n) for d, n in days.items()} for method, days in others.items()
    }
    series = daily_series(
        DATES[: len(fish)], {Method.TOWER: counted, **offered}, plan_variance=False
    )
    errors = [as_shared_error(gap, filling_of(gap, series.days)) for gap in gaps_in(series.days)]
    return with_shared_errors(series, errors).days


def with_hole(fish, start, length=3):
    fish = np.array(fish, float)
    fish[start : start + length] = np.nan
    return fish


@pytest.mark.parametrize("length", [1, 2, 3])
def test_a_hidden_stretch_is_filled_as_a_real_gap_is(length):
    fish = np.random.default_rng(length).poisson(50, 12).astype(float)
    true, filled = hidden_stretches(fish, length)
    for start in range(1, 12 - length):
        gap = census(with_hole(fish, start, length))[start : start + length]
        assert filled[start - 1] == pytest.approx(sum(day.estimate for day in gap))
        assert true[start - 1] == fish[start : start + length].sum()


def test_the_days_of_one_gap_covary_and_a_jumpy_run_fills_worse_than_a_steady_one():
    steady = census(with_hole([100] * 40, 20))
    jumpy = census(with_hole(np.random.default_rng(0).lognormal(4.3, 0.8, 40), 20))
    assert jumpy[-1].cumulative_variance > 1.3 * sum(day.variance for day in jumpy)
    assert jumpy[-1].cumulative_variance > 5 * steady[-1].cumulative_variance > 0


def test_a_fill_is_never_less_than_the_fish_seen():
    days = census(with_hole([10] * 9, 4, 1), partial={4: 70})
    assert (days[4].method, days[4].estimate) == (Method.MOVING_AVERAGE, 70)
    lower, upper = days[-1].cumulative_bounds
    assert lower == pytest.approx(150)
    assert upper > 150
    unfilled = census(with_hole([10] * 9, 2, 5), partial={4: 70})
    assert (unfilled[4].method, unfilled[-1].cumulative) == (Method.PARTIAL, 110)


def test_an_earlier_analysts_value_is_a_fill_that_feeds_no_other():
    days = census(with_hole([10] * 9, 3, 2), calculated={3: 500})
    assert [(day.method, day.estimate) for day in days[3:5]] == [
        ("calculated", 500),
        ("moving_average", 10),
    ]
    assert days[3].variance > 0


@pytest.mark.parametrize("reach", [0, 3])
def test_a_hole_at_or_near_each_chilkat_peak_is_held(shared_data, reach):
    held = []
    for run in real_runs(shared_data / "weirs" / "chilkat_sockeye.csv"):
        for offset in range(-reach, reach + 1):
            start = min(max(run.argmax() - 1 + offset, 1), len(run) - 4)
            lower, upper = census(with_hole(run, start))[-1].cumulative_bounds
            held.append(lower <= run.sum() <= upper)
    assert 0.9 <= np.mean(held) <= 0.98
