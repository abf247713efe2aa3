import datetime
from dataclasses import replace

import numpy as np
import pytest

from estimation.methods.daily import Candidate, Method, Override, daily_series
from estimation.methods.run_timing.backtest import rounds, without
from estimation.methods.run_timing.filling import Curve, day_estimates, decode, draw_days, encode
from estimation.methods.run_timing.forms import FORMS, shape
from estimation.methods.run_timing.runs import date_of, day_number
from estimation.methods.run_timing.series import with_modelled_days
from estimation.methods.scoring import Trial, score
from fieldforms.protocol.run_timing import GAP_MODELS, OFF
from tests.support.runs import known_curve, simulated_runs


def test_every_named_form_can_be_set():
    assert set(GAP_MODELS) == {*FORMS, OFF}


def test_the_curves_are_the_plans_equations():
    x, mu = np.array([5.0, 20, 41]), 20
    assert shape("lognormal", x, mu, 0.4) == pytest.approx(
        np.exp(-((np.log(x / mu) / 0.4) ** 2) / 2)
    )
    z = (x - mu) / 6
    assert shape("extreme_value", x, mu, 6) == pytest.approx(np.exp(-np.exp(-z) - z + 1))
    density = (5 / mu) * (x / mu) ** 4 / (1 + (x / mu) ** 5) ** 2
    assert shape("log_logistic", x, mu, 5) == pytest.approx(density / density[1])


def test_a_date_has_one_number_in_leap_years_and_past_new_year():
    assert len({day_number(datetime.date(y, 7, 10), y) for y in (2023, 2024)}) == 1
    assert len({day_number(datetime.date(y + 1, 1, 10), y) for y in (2023, 2024)}) == 1


def test_a_gap_is_drawn_from_the_normal_given_its_neighbours():
    curve, observed, wanted = (
        known_curve(size=40_000),
        {15: 300.0, 18: 50.0, 22: 400.0},
        [17, 19, 20, 24],
    )
    days = np.array([*observed, *wanted])
    trend = curve.at(days.tolist())[0][:, 0]
    covariance = 0.6**2 * 0.6 ** np.abs(days[:, None] - days)
    gain = covariance[3:, :3] @ np.linalg.inv(covariance[:3, :3])

    drawn = np.cbrt(draw_days(curve, observed, wanted))

    mean = trend[3:] + gain @ (np.cbrt(list(observed.values())) - trend[:3])
    assert drawn.mean(axis=1) == pytest.approx(mean, abs=0.005)
    assert np.cov(drawn) == pytest.approx(covariance[3:, 3:] - gain @ covariance[:3, 3:], abs=0.01)


def test_days_add_up_to_the_median_of_their_sum_or_are_medians_as_the_form_says():
    draws = draw_days(known_curve("correlated", amplitude=4, noise=1), {}, range(15, 25))
    medians = day_estimates(FORMS["agency"], draws)
    assert medians == pytest.approx(np.median(draws, axis=1))
    shared_out = day_estimates(FORMS["correlated"], draws)
    assert shared_out.sum() == pytest.approx(np.median(draws.sum(axis=0)))
    assert shared_out.sum() > 1.15 * medians.sum()


def test_a_stored_curve_reads_back():
    curve = known_curve(size=100, origin=280)
    back = decode(encode(curve))
    assert (back.form, back.origin) == (curve.form, 280)
    assert back.draws == pytest.approx(curve.draws)


def modelled(observed, *, today=30, overrides=None, **options):
    dates = [date_of(day, 2025) for day in range(10, 26)]
    tower = {date_of(day, 2025): Candidate(200.0, 100.0) for day in observed}
    series = daily_series(dates, {Method.TOWER: tower}, max_gap_days=1, overrides=overrides)
    curve = known_curve()
    return with_modelled_days(series, curve, year=2025, today=date_of(today, 2025), **options)[
        0
    ].days


def test_only_finished_days_that_nothing_else_fills_are_modelled():
    ruled_out, asked_for = date_of(16, 2025), date_of(21, 2025)
    rulings = {ruled_out: Override(Method.NONE), asked_for: Override(Method.RUN_TIMING)}
    days = modelled([10, 12, 13, 20, 21, 22], today=25, overrides=rulings, asked_for={asked_for})
    assert "".join(day.method[0] for day in days) == "tmttrrnrrrtrtrrn"


def test_the_total_carries_the_covariance_and_a_lopsided_interval():
    days = modelled([10, 11, 24, 25])
    last = days[-1]
    assert last.cumulative == pytest.approx(sum(day.estimate for day in days))
    assert last.cumulative_variance > 2 * sum(day.variance for day in days)
    lower, upper = last.cumulative_bounds
    assert upper - last.cumulative > 1.1 * (last.cumulative - lower) > 0
    assert days[1].cumulative_bounds is None


def test_independent_days_are_untouched_when_another_is_counted():
    curve = replace(known_curve(amplitude=4), form=FORMS["agency"])
    before = draw_days(curve, {10: 5.0}, [11, 12, 13])
    assert (draw_days(curve, {10: 5.0, 12: 900.0}, [11, 13]) == before[[0, 2]]).all()


def test_a_round_hides_one_wholly_observed_stretch_in_a_year():
    runs = simulated_runs(range(2015, 2021))
    del runs[2016][305]
    planned = rounds(runs)
    assert {len(gap.days) for gaps in planned for gap in gaps} == {5, 10}
    for gaps in planned:
        assert len({gap.year for gap in gaps}) == len(gaps)
        visible = without(runs, gaps)
        for gap in gaps:
            assert runs[gap.year].keys() - visible[gap.year].keys() == set(gap.days)


def test_the_interval_score_charges_width_and_misses():
    found = score([Trial(100, 90, 80, 120, 1000), Trial(100, 60, 50, 90, 500)], 0.95)
    assert (found.coverage, found.bias, found.error) == pytest.approx((0.5, -0.25, 0.25))
    assert found.interval_score == pytest.approx((40 + 40 + 40 * 10) / 2)


def test_only_days_beyond_the_observed_ones_stray_from_the_curve():
    held = known_curve()
    straying = decode(encode(replace(held, strays=True)))
    observed = {15: 150.0, 25: 150.0}

    def width(curve, days):
        return np.ptp(np.quantile(draw_days(curve, observed, days).sum(axis=0), [0.025, 0.975]))

    assert width(straying, range(16, 25)) == pytest.approx(width(held, range(16, 25)), rel=0.1)
    assert width(straying, range(1, 15)) > 2 * width(held, range(1, 15))
    assert width(straying, range(26, 46)) > 1.2 * width(held, range(26, 46))


@pytest.mark.parametrize(
    ("name", "width"), [("lognormal", 0.4), ("extreme_value", 6), ("log_logistic", 3)]
)
def test_a_curves_peak_day_is_its_highest(name, width):
    form = replace(FORMS["pooled"], curve=name)
    curve = Curve(form, 100, np.array([[6.0], [20], [width], [0.6], [0], [0.6]]))
    days = np.arange(101, 160, 0.01)
    assert curve.peak_days() == pytest.approx(days[curve.at(days)[0].argmax()], abs=0.02)
