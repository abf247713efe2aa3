import numpy as np
import pytest
from scipy.special import expit

from estimation.methods.timing_doubt import MISFIT, misfit

DAYS = np.arange(-21.0, 21)


def misfit_of(weekly_sd, years=60):
    rng = np.random.default_rng(1)
    weeks = np.repeat(rng.normal(0, weekly_sd, (years, 6)), 7, axis=1)
    logits, total = -0.05 * DAYS + weeks, np.full(weeks.shape, 40)
    curves = np.polyfit(DAYS, logits.T, 1)[::-1].T
    return misfit(DAYS, rng.binomial(total, expit(logits)), total, curves)


def test_the_misfit_is_that_of_the_weeks_and_not_their_sampling_error():
    assert misfit_of(0.8) == pytest.approx(0.8, rel=0.15)
    assert misfit_of(0) < 0.15


def test_with_no_telling_week_the_assumed_misfit_stands():
    few = np.ones((4, 3))
    assert misfit(DAYS[:3], few, 2 * few, np.zeros((4, 2))) == MISFIT
