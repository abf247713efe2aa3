"""Fish-days and escapement, against worked values and simulated runs."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize

from estimation.methods import area_under_curve as method
from estimation.methods.estimates import Estimate, Unavailable
from estimation.methods.trust.area_under_curve import Point, area_doubts
from estimation.methods.trust.judgement import Trust, judge

WEEKS = np.arange(0, 71, 7)
RUN = 2000 * np.exp(-((WEEKS - 35) ** 2) / (2 * 11**2))
AREA = 2000 * 11 * math.sqrt(2 * math.pi)


def test_a_gaussian_run_gives_its_own_area_and_peak():
    curve = method.fit_curve(WEEKS + 739_000, RUN)
    assert curve.fish_days().value == pytest.approx(AREA)
    assert curve.peak_day == pytest.approx(739_035)


def test_the_fit_is_the_poisson_maximum_likelihood():
    days, counts = np.array([0, 6, 15, 21, 30, 44]), np.array([0, 40, 310, 120, 90, 2])

    def loss(shape):
        area, peak, sd = np.exp(shape)
        mean = area / (sd * math.sqrt(2 * math.pi)) * np.exp(-((days - peak) ** 2) / (2 * sd**2))
        return np.sum(mean - counts * np.log(mean))

    best = minimize(loss, np.log([4000, 18, 8]), method="Nelder-Mead", tol=1e-9)
    area = method.fit_curve(days, counts).fish_days()
    assert area.value == pytest.approx(math.exp(best.x[0]), rel=1e-5)


@pytest.mark.parametrize(
    "counts", [[0, 9, 4, 0], [50, 10, 12, 60], [7, 7, 7, 7], [1, 10, 100, 1000]]
)
def test_counts_that_fix_no_bell_have_no_gaussian_area(counts):
    with pytest.raises(Unavailable):
        method.fit_curve([0, 7, 14, 21], counts).fish_days()


@pytest.mark.parametrize("life_cv", [0, 0.2])
def test_the_intervals_of_both_curves_hold_the_run(life_cv):
    rng, held, seasons = np.random.default_rng(12), np.zeros(2), 400
    for _ in range(seasons):
        counts = rng.poisson(rng.gamma(RUN / 40, 40))
        life = 10 * rng.lognormal(0, life_cv)
        curve = method.fit_curve(WEEKS, counts)
        variance = method.trapezoid_variance(WEEKS, counts, curve.dispersion)
        areas = (Estimate(method.trapezoid(WEEKS, counts), variance), curve.fish_days())
        for which, area in enumerate(areas):
            stream = method.Stream(area, 8, Estimate(life, (life_cv * life) ** 2), Estimate(1))
            run = method.escapement([stream])
            held[which] += run.lower < AREA / 10 < run.upper
    assert held / seasons == pytest.approx([0.94, 0.94], abs=0.04)


def test_the_error_of_stream_life_does_not_average_out_over_sites():
    stream = method.Stream(Estimate(1000, 30**2), 5, Estimate(10, 2**2), Estimate(0.5, 0.05**2))
    total = method.escapement([stream] * 4)
    assert total.estimate == 800
    assert total.variance == pytest.approx(4 * 6**2 + 160**2 + 80**2)


@pytest.mark.parametrize(
    ("counts", "trust", "words"),
    [
        ([0, 200, 600, 300, 0], Trust.SOUND, ""),
        ([30, 200, 600, 300, 90], Trust.SOUND, ""),
        ([0, 0, 0, 0], Trust.SOUND, ""),
        ([0, 20, 200, 600], Trust.MINIMUM, "peak may lie after"),
        ([600, 300, 40, 0], Trust.MINIMUM, "peak may lie before"),
        ([0, 200, 600, 500], Trust.MINIMUM, "83% of the highest"),
        ([0, 600, 0], Trust.MINIMUM, "only 3 days"),
        ([0, 90, None, None, None, 120, 10, 0], Trust.MINIMUM, "no survey for 28 days"),
        ([0, 90, 400, None, None, None, None, 0], Trust.UNRELIABLE, "a guess"),
    ],
)
def test_weekly_counts_are_judged_by_how_much_of_the_run_they_saw(counts, trust, words):
    points = [Point(7 * week, fish) for week, fish in enumerate(counts) if fish is not None]
    judgement = judge(area_doubts(points, 11))
    assert judgement.trust == trust
    assert words in (judgement.reason or "")


def test_a_poor_survey_matters_at_the_peak_and_not_at_the_edge():
    counts = list(enumerate([0, 30, 400, 20, 300, 20, 0]))
    assert area_doubts([Point(7 * week, fish, poor=week == 3) for week, fish in counts], 11)
    assert not area_doubts([Point(7 * week, fish, poor=week == 0) for week, fish in counts], 11)
