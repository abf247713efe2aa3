"""Darroch's bounded fit and bootstrap, and the doubts about an estimate."""

from collections import Counter

import numpy as np
import pytest
from scipy import optimize

from estimation.methods.contingency import Verdict, consistency_tests
from estimation.methods.darroch import bounded_darroch, darroch
from estimation.methods.estimates import Estimate
from estimation.methods.experiment import AbundanceFit, darroch_fit
from estimation.methods.recommending import difference, doubts_about, recommend
from estimation.methods.selectivity import Selectivity
from estimation.methods.strata import Matrix
from tests.support.fish import MARKED, RECAPTURES, UNMARKED

CHAPMAN_1991 = AbundanceFit("ok", abundance=Estimate(3025.2, 282.0**2))
ALIKE, SELECTIVE = Selectivity({}, "I"), Selectivity({}, "IV")


def fit_of(marked, recaptures, unmarked, **options):
    counts = [np.array(each, float) for each in (marked, recaptures, unmarked)]
    names = [list(map(str, range(strata))) for strata in counts[1].shape]
    return darroch_fit({"": Matrix(*names, *counts, Counter())}, enough=7, **options)


def by_general_optimiser(a, m, u):
    """The Poisson likelihood, maximised by L-BFGS-B from each corner of the bounds."""

    def loss(x):
        mu, beta = np.exp(x[: m.size]).reshape(m.shape), x[m.size :]
        unmarked = beta @ mu + 1e-12
        return (mu - m * np.log(mu)).sum() + (unmarked - u * np.log(unmarked)).sum()

    bounds = [(-20, 10)] * m.size + [(0, None)] * len(a)
    starts = [np.append(np.log(m + 0.5), corner) for corner in np.diag(u.sum() / m.sum(axis=1))]
    fits = [optimize.minimize(loss, x, bounds=bounds, options={"ftol": 1e-14}) for x in starts]
    return a @ (1 + min(fits, key=lambda fit: fit.fun).x[m.size :])


@pytest.mark.parametrize(
    "counts",
    [
        # This one has two maxima, and the nearer is the lower.
        ([300, 300], [[40, 10], [20, 14]], [60, 600]),
        ([110, 160, 60], [[7, 5, 4], [9, 8, 6], [4, 2, 3]], [200, 150, 90]),
        ([200, 200], [[30, 12, 2], [4, 15, 25]], [400, 130, 10]),
    ],
)
def test_the_bounded_fit_is_the_best_within_the_bounds(counts):
    a, m, u = (np.array(each, float) for each in counts)
    assert not darroch(a, m, u).admissible
    fit = bounded_darroch(a, m, u)
    assert (fit.admissible, min(fit.expansions)) == (True, 1)
    assert fit.abundance.value == pytest.approx(by_general_optimiser(a, m, u), rel=1e-3)


def test_with_one_free_stratum_the_bounded_se_is_petersens_for_that_stratum():
    fit = bounded_darroch([300, 300], [[40, 10], [20, 14]], [60, 600])
    marked, recaptured, examined = 300, 34, 34 + 660
    assert fit.at_bound == [0]
    assert fit.abundance.value == pytest.approx(300 + marked * examined / recaptured)
    variance = marked * examined * (marked - recaptured) * (examined - recaptured) / recaptured**3
    assert fit.abundance.variance == pytest.approx(variance, rel=1e-4)


def test_darrochs_bootstrap_is_biased_upward_and_wide_as_in_1991():
    """The report's 500 draws had a mean of 4,148 and an SE of 983; its mean does not come out."""
    fit = fit_of(MARKED, RECAPTURES, UNMARKED, draws=4000)
    assert fit.bootstrap.se == pytest.approx(983, rel=0.15)
    assert 3172 * 1.08 < fit.bootstrap.value < 4148


def test_with_many_recaptures_the_bootstrap_agrees_with_the_formula():
    for recaptures in ([[600, 150], [100, 400]], [[500, 200, 50], [50, 150, 300]]):
        unmarked = np.array([4, 9]) @ np.array(recaptures)
        fit = fit_of([3000, 3000], recaptures, unmarked, draws=2000)
        assert fit.bootstrap.value == pytest.approx(fit.abundance.value, rel=0.005)
        assert fit.bootstrap.se == pytest.approx(fit.abundance.se, rel=0.06)


def test_chapman_against_darroch_has_the_1991_reports_p():
    found = difference(CHAPMAN_1991, fit_of(MARKED, RECAPTURES, UNMARKED))
    assert found.p == pytest.approx(0.409, abs=0.0005)


def test_a_failed_assumption_is_a_doubt_unless_a_sound_estimate_agrees():
    missing = AbundanceFit("unavailable", "Too few.")
    fits = dict.fromkeys(("chapman_by_size", "darroch_by_size", "darroch"), missing)
    fits["chapman"] = CHAPMAN_1991
    fails = consistency_tests(MARKED, RECAPTURES, UNMARKED)

    def doubts(consistency=fails, size=ALIKE, **others):
        tests = {"consistency": consistency, "size": size, "sex": ALIKE, "alpha": 0.1}
        return " ".join(doubts_about("chapman", fits | others, **tests))

    assert doubts(darroch=fit_of(MARKED, RECAPTURES, UNMARKED)) == ""
    assert "consistency tests reject" in doubts()
    assert "consistency" in doubts(darroch=AbundanceFit("ok", abundance=Estimate(6000, 500**2)))
    assert doubts({"mixing": Verdict()}) == ""
    assert "selective by size" in doubts({"mixing": Verdict(p=0.5)}, SELECTIVE)


def test_a_selectivity_test_that_could_not_be_made_is_not_said_to_pass():
    passing = consistency_tests([200, 200], [[20, 20], [20, 20]], [300, 300])
    tests = {"consistency": passing, "size": Selectivity({}, None), "sex": ALIKE, "alpha": 0.1}
    _, reasons = recommend({"chapman": CHAPMAN_1991}, **tests)
    assert reasons[-1].endswith("stratifying by sex. Selectivity by size could not be judged.")


def test_where_pooling_fails_the_bounded_fit_is_recommended_and_doubted():
    counts = ([300, 200], [[40, 10], [8, 6]], [60, 600])
    fits = {"chapman": CHAPMAN_1991, "darroch": fit_of(*counts)}
    tests = {"consistency": consistency_tests(*counts), "size": ALIKE, "sex": ALIKE, "alpha": 0.1}
    assert recommend(fits, **tests)[0] == "darroch"
    bounded, misfit = doubts_about("darroch", fits, **tests)
    assert "within those bounds" in bounded
    assert "does not fit" in misfit
