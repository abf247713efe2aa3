"""Against the 2015 Southeast plan, the 2014 Unuk plan and the Chena plans."""

from datetime import date, timedelta

import numpy as np
import pytest

from estimation.methods import sample_sizes as sizes
from estimation.methods.estimates import Estimate, Unavailable
from estimation.methods.expansion_factor import (
    annual_factor,
    expand,
    expansion_factor,
    factor_interval,
)
from estimation.methods.fallback import peak_window, projected_run
from estimation.methods.marked_fraction import Returns, marked_fraction, pooled_fraction
from estimation.methods.net_catch import Haul, net_days
from estimation.methods.survey_counts import SectionCount, boat_surveys

# Escapement, its SE and the index count (Southeast plan, table 5, without 1995).
CHICKAMIN = [
    (1587, 199, 422),
    (5177, 972, 1010),
    (5007, 708, 1013),
    (4579, 592, 964),
    (4268, 893, 798),
    (4257, 591, 926),
]
# Examined, clips, heads and valid tags by return year (Unuk plan, appendix A2).
BROODS = {
    1992: [(33, 0, 0, 0), (437, 11, 11, 11), (324, 15, 11, 8), (1, 0, 0, 0)],
    1996: [
        (2, 0, 0, 0),
        (65, 6, 6, 5),
        (541, 69, 49, 47),
        (1177, 137, 43, 38),
        (551, 58, 15, 15),
        (7, 1, 0, 0),
    ],
    1997: [(12, 1, 1, 1), (189, 26, 23, 17), (600, 56, 7, 7), (379, 31, 6, 4), (6, 2, 0, 0)],
    2002: [(70, 5, 5, 2), (794, 58, 46, 35), (1266, 120, 19, 14), (423, 48, 4, 3), (4, 1, 0, 0)],
}
DAY = date(2025, 7, 1)


def returns(years):
    return tuple(Returns(*year) for year in years)


def test_chickamin_factor_matches_the_plan_and_the_bootstraps_exact_expectation():
    years = [annual_factor(Estimate(n, se**2), count) for n, se, count in CHICKAMIN]
    factor = expansion_factor(years)
    assert factor.value == pytest.approx(4.754, abs=5e-4)
    assert factor.se == pytest.approx(0.697, abs=5e-4)
    # A million draws leave a simulation error of about 0.0005.
    assert expansion_factor(years, plan=True).se == pytest.approx(factor.se, abs=2e-3)


def test_more_error_in_the_escapements_never_narrows_the_factor():
    def keta(se):
        years = ((446, 180), (968, 276), (914, 300))
        return [annual_factor(Estimate(fish, se**2), count) for fish, count in years]

    errors = (0, 1, 10, 50, 100, 150, 400)
    ses = [expansion_factor(keta(se)).se for se in errors]
    uppers = [factor_interval(keta(se))[1] for se in errors]
    assert ses[:2] == pytest.approx([0.595, 0.595], abs=5e-4)
    assert (ses, uppers) == (sorted(ses), sorted(uppers))
    assert ses[-1] > ses[0]
    assert uppers[-1] > uppers[0]
    assert expansion_factor(keta(1), plan=True).se == pytest.approx(0.486, abs=2e-3)


@pytest.mark.parametrize("years", [2, 3, 6])
@pytest.mark.parametrize("error", [0, 0.1])
def test_the_factors_interval_holds_a_new_years_factor(years, error):
    rng, held = np.random.default_rng(years), 0
    for *past, new in 4 * rng.lognormal(0, 0.2, (1000, years + 1)):
        measured = (past * rng.lognormal(0, error, years)).tolist()
        lower, upper = factor_interval([Estimate(f, (error * f) ** 2) for f in measured])
        held += lower < new < upper
    assert 930 <= held <= 980


def test_a_published_factor_expands_the_2014_chickamin_count():
    run = expand(652, Estimate(4.75, 0.70**2))
    assert (round(run.value), round(run.se)) == (3097, 456)


@pytest.mark.parametrize(
    ("factors", "mean", "se"),
    [
        (
            [1.17, 1.37, 1.57, 1.25, 1.38, 2.02, 1.59, 1.74, 1.38, 1.71],
            1.518,
            pytest.approx(0.271, abs=5e-4),
        ),
        ([327 / 221, 536 / 300, 672 / 332, 389 / 154], 1.954, pytest.approx(0.49, abs=5e-3)),
    ],
    ids=["King Salmon River", "Andrew Creek"],
)
def test_known_escapements_use_equation_5(factors, mean, se):
    factor = expansion_factor([Estimate(each, 0) for each in factors])
    assert (factor.value, factor.se) == (pytest.approx(mean, abs=5e-4), se)


def test_the_unuk_factors_average_less_than_the_printed_5_89():
    factors = [6.5, 4.67, 4.92, 5.76, 4.38, 5.22, 7.79, 4.95, 3.93, 5.1, 6.01, 7.99, 4.6, 7.41]
    assert expansion_factor([Estimate(f, 0) for f in factors]).value == pytest.approx(
        5.66, abs=5e-3
    )


def test_one_year_has_no_variance_and_none_has_no_factor():
    assert expansion_factor([Estimate(4, 0.2)]) == Estimate(4, None)
    with pytest.raises(Unavailable, match="No year"):
        expansion_factor([])


def test_a_boat_survey_names_missing_miles_and_never_counts_one_twice():
    counts = [(1, DAY, 1, 10), (1, DAY, 2, None), (1, DAY + timedelta(1), 1, 7)]
    counts += [(1, DAY + timedelta(1), 3, 0), (1, DAY + timedelta(14), 1, 50)]
    first, second = boat_surveys([SectionCount(*count) for count in counts], sections=4)
    assert (first.minimum, first.missing, second.minimum) == (10, [2, 4], 50)


@pytest.mark.parametrize(
    ("brood", "theta", "pooled"),
    [
        (1992, 0.02756, 0.02824),
        (1996, 0.10721, 0.10748),
        (1997, 0.08301, 0.07666),
        (2002, 0.06699, 0.06621),
    ],
)
def test_unuk_marked_fractions(brood, theta, pooled):
    found = marked_fraction(returns(BROODS[brood]))
    assert found.theta.value == pytest.approx(theta, abs=5e-6)
    assert found.inverse.value == pytest.approx(1 / found.theta.value)
    assert pooled_fraction(returns(BROODS[brood])) == pytest.approx(pooled, abs=5e-6)


def test_with_every_head_taken_and_valid_the_variance_is_binomial():
    found = marked_fraction(returns([(2000, 200, 200, 200)]))
    assert found.theta.variance == pytest.approx(0.1 * 0.9 / 2000, rel=0.05)
    assert found.inverse.se == pytest.approx(found.theta.se / 0.1**2, rel=0.05)


def test_the_simulated_se_is_close_to_the_spread_of_real_samples():
    rng = np.random.default_rng(3)
    clips = rng.binomial(1500, 0.1, 20_000)
    thetas = clips * rng.binomial(clips // 3, 0.9) / (clips // 3) / 1500
    assert marked_fraction(returns([(1500, 150, 50, 45)])).theta.se == pytest.approx(
        thetas.std(), rel=0.1
    )


def test_broods_with_too_little_say_so():
    assert marked_fraction(returns([(40, 0, 0, 0)])).inverse is None
    assert marked_fraction(returns([(40, 1, 1, 1)])).inverse == Estimate(40, None)
    for counts, why in (
        ((40, 3, 0, 0), "no head"),
        ((4, 9, 1, 1), "add up"),
        ((0,) * 4, "No fish"),
    ):
        with pytest.raises(Unavailable, match=why):
            marked_fraction(returns([counts]))


def test_low_days_must_be_fished_and_in_a_row():
    catches = {0: 0, 1: 198, 2: 1, 3: 0, 5: 1, 6: 0, 7: 1, 8: None, 9: 3}
    days = net_days([Haul(DAY + timedelta(d), 5, n) for d, n in catches.items()], negligible=0.01)
    assert [day.low_days for day in days] == [0, 0, 1, 2, 1, 2, 3, 0, 0]
    assert (days[-2].cpue, days[-1].cpue, days[-1].cumulative_catch) == (None, 0.6, 204)


def test_thompson_sample_sizes():
    assert sizes.thompson(0.06, 0.95, 0.15) == pytest.approx(416.2, abs=0.05)
    assert sizes.thompson(0.05, 0.95, 0.14) == pytest.approx(592.4, abs=0.05)
    assert sizes.thompson_precision(sizes.thompson(0.1, 0.9, 0, 777), 0.9, 777) == pytest.approx(
        0.1
    )


@pytest.mark.parametrize(
    ("plan", "printed"),
    [
        ((0.1, 0.95, 0.17, 3394), 148),
        ((0.1, 0.9, 0.17, 777), 108),
        ((0.1, 0.95, 0.17, 1126), 139),
        ((0.1, 0.95, 0.17, 982), 136),
        ((0.15, 0.9, 0.3, 133), 49),
    ],
)
def test_thompson_for_small_runs_matches_the_southeast_plan(plan, printed):
    assert sizes.thompson(*plan) == pytest.approx(printed, abs=1.2)


def test_robson_and_regier_sample_sizes():
    assert round(sizes.robson_regier(7000, 0.25)) == 636
    assert round(sizes.robson_regier(3325, 0.3, marked=279)) == 481


def test_a_run_is_projected_from_the_share_that_usually_passes_on_the_days_seen():
    past = [{"07-01": 10, "07-02": 20, "07-03": 70}, {"07-01": 300, "07-02": 200, "07-03": 500}]
    assert projected_run({"07-01": 400}, past) == pytest.approx(2000)
    assert projected_run({"06-01": 4}, past) is None
    assert len(peak_window("12-30", "01-02", date(2026, 1, 1))) == 4


def test_an_index_of_zero_is_not_an_exact_escapement():
    assert expand(0, Estimate(5.0, 0.8)) == Estimate(0.0, None)
