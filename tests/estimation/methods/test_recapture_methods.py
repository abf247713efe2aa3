"""Reference values are those of ADF&G's 1991 Chena River report, unless another is named."""

import datetime
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from estimation.methods import strata
from estimation.methods.captures import Capture, match
from estimation.methods.chapman import bootstrap, chapman
from estimation.methods.contingency import Verdict, chi_square, consistency_tests
from estimation.methods.darroch import darroch
from estimation.methods.estimates import Unavailable
from estimation.methods.experiment import AbundanceFit, chapman_fit, darroch_fit
from estimation.methods.recommending import recommend
from estimation.methods.selectivity import kolmogorov_smirnov, selectivity
from tests.support.fish import MARKED, RECAPTURES, UNMARKED

DAY = datetime.date(2025, 7, 1)
# Conne River 1991, from the documentation of C. Schwarz's SPAS package.
CONNE = np.array([[9, 122, 22, 1, 0], [0, 0, 128, 49, 0], [0, 0, 0, 48, 12], [0, 0, 0, 0, 7]])
CONNE_MARKED = CONNE.sum(axis=1) + np.array([934, 934, 434, 53])
CONNE_UNMARKED = np.array([351, 2736, 3847, 1818, 734])


def mark(tag=None, **values):
    return Capture("marking", DAY, tag=tag, **values)


def seen(tag=None, **values):
    return Capture("recovery", DAY, tag=tag, **values)


def with_se(estimate):
    return estimate.value, estimate.se


def test_chena_1991_estimates():
    assert with_se(chapman(612, 389, 78)) == pytest.approx((3025.2, 282.0), abs=0.05)
    fit = darroch(MARKED, RECAPTURES, UNMARKED)
    assert with_se(fit.abundance) == pytest.approx((3172.2, 574.9), abs=0.05)
    assert fit.admissible


def test_chena_1991_tests():
    tests = consistency_tests(MARKED, RECAPTURES, UNMARKED).values()
    assert [test.statistic for test in tests] == pytest.approx([43.81, 12.48, 6.59], abs=0.005)
    assert [(test.df, round(test.p, 3)) for test in tests] == [(6, 0), (2, 0.002), (2, 0.037)]
    by_sex = chi_square([[51, 27], [366, 168]])
    assert (round(by_sex.statistic, 3), by_sex.df) == (0.312, 1)


def test_the_bootstrap_agrees_with_chenas_500_draws_within_their_error():
    draws = bootstrap(612, 389, 78, draws=10_000, rng=np.random.default_rng(1))
    assert draws.mean() == pytest.approx(3060, abs=2 * 273 / 500**0.5)
    assert draws.std() == pytest.approx(273, abs=3 * 273 / 1000**0.5)


def test_chena_1991_tag_loss():
    marks = [mark(str(n)) for n in range(612)]
    found = [seen(str(n)) for n in range(75)] + [seen(secondary_mark=True)] * 3 + [seen()] * 311
    experiment = match(marks + found)
    assert experiment.counts == (612, 389, 78)
    assert with_se(experiment.tag_loss()) == pytest.approx((0.04, 0.02), abs=0.005)
    assert match(marks + found[:75]).tag_loss() is None


def test_conne_river_by_maximum_likelihood():
    fit = darroch(CONNE_MARKED, CONNE, CONNE_UNMARKED)
    assert with_se(fit.abundance) == pytest.approx((67_882, 3_593), abs=0.5)
    assert (round(fit.fit.statistic, 2), fit.fit.df) == (1.64, 1)
    pooled = chapman(CONNE_MARKED.sum(), CONNE.sum() + CONNE_UNMARKED.sum(), CONNE.sum())
    assert with_se(pooled) == pytest.approx((68_228, 3_090), abs=0.5)


def test_with_more_marking_than_recovery_strata_the_events_change_places():
    fit = darroch(CONNE_UNMARKED + CONNE.sum(axis=0), CONNE.T, CONNE_MARKED - CONNE.sum(axis=1))
    assert (round(fit.abundance.value), fit.event) == (67_882, "recovery")


@pytest.mark.parametrize("shape", [(2, 2), (3, 3), (2, 4), (4, 3)])
def test_sparse_tables_give_a_finite_fit_or_a_reason(shape):
    rng, fitted = np.random.default_rng(3), 0
    for _ in range(25):
        m = rng.poisson(2, shape)
        try:
            fit = darroch(m.sum(1) + rng.poisson(1, shape[0]) * 9, m, rng.poisson(1, shape[1]) * 9)
        except Unavailable:
            continue
        fitted += 1
        assert np.isfinite([fit.abundance.value, fit.abundance.se or 0, fit.fit.p or 0]).all()
    assert fitted > 5


def gaps_of_every_split(lengths, size):
    """D for each way of dealing the fish into two samples, worked out with no library."""
    gaps = []
    for chosen in combinations(range(len(lengths)), size):
        first = [lengths[n] for n in chosen]
        second = [length for n, length in enumerate(lengths) if n not in chosen]
        gaps.append(
            max(
                abs(sum(x <= at for x in first) / size - sum(x <= at for x in second) / len(second))
                for at in lengths
            )
        )
    return gaps


@pytest.mark.parametrize(
    "first", [[600, 610, 620, 630, 640], [600, 610, 630, 660, 670], [610, 650, 680, 700]]
)
def test_the_small_sample_kolmogorov_smirnov_p_is_that_of_a_full_enumeration(first):
    lengths = first + [length for length in range(600, 720, 10) if length not in first]
    gaps = gaps_of_every_split(lengths, len(first))
    found = kolmogorov_smirnov(first, lengths[len(first) :])
    assert found.statistic == pytest.approx(gaps[0])
    assert found.p == pytest.approx(np.mean(np.array(gaps) > gaps[0] - 1e-9))


def test_tied_lengths_make_that_p_no_smaller_than_it_should_be():
    first, second = [600, 600, 605, 610, 610], [605, 610, 610, 615, 615, 620, 620]
    gaps = gaps_of_every_split(first + second, len(first))
    assert kolmogorov_smirnov(first, second).p >= np.mean(np.array(gaps) > gaps[0] - 1e-9)


@pytest.mark.parametrize(("critical", "level"), [(1.22, 0.10), (1.36, 0.05), (1.63, 0.01)])
def test_the_large_sample_p_has_smirnovs_critical_values(critical, level):
    shift = round(critical * (2 * 5000) ** 0.5)
    found = kolmogorov_smirnov(range(5000), range(shift, 5000 + shift))
    assert found.p == pytest.approx(level, rel=0.03)


@pytest.mark.parametrize(
    ("p", "recaptured", "expected"),
    [
        ((0.5, 0.5, 0.5), 80, ("I", None)),
        ((0.05, 0.5, 0.01), 80, ("II", None)),
        ((0.5, 0.05, 0.01), 80, ("III", None)),
        ((0.05, 0.05, 0.5), 80, ("IV", None)),
        ((0.15, 0.15, 0.01), 80, ("I", "A")),
        ((0.15, 0.5, 0.01), 20, ("II", "B")),
        ((0.5, 0.15, 0.01), 20, ("III", "C")),
        ((0.15, 0.15, 0.01), 20, ("IV", "D")),
        ((0.5, 0.5, 0.01), 20, ("I", "open")),
        ((None, 0.5, 0.01), 1, (None, None)),
    ],
)
def test_selectivity_cases_follow_the_unuk_plan(p, recaptured, expected):
    found = selectivity(*(Verdict(p=each) for each in p), sizes=(500, 500, recaptured), alpha=0.1)
    assert (found.case, found.evaluation) == expected


@pytest.mark.parametrize(
    ("extra", "counts", "treatment"),
    [
        (mark("1"), (2, 1, 1), "repeat"),
        (seen("1"), (2, 1, 1), "repeat"),
        (seen(caught_before=True), (2, 1, 1), "repeat"),
        (mark("3", released=False), (2, 1, 1), "not_released"),
        (mark("2", caught_before=True, released=False), (1, 1, 1), "not_released"),
        (mark(), (2, 1, 1), "not_marked"),
        (mark(secondary_mark=True), (3, 1, 1), "mark_without_number"),
        (seen("9"), (2, 2, 1), "unknown_tag"),
        (seen("9", secondary_mark=True), (2, 2, 2), "misread_tag"),
        (seen(secondary_mark=True), (2, 2, 2), "lost_tag"),
        (seen(tag_present=True), (2, 2, 2), "unread_tag"),
    ],
)
def test_each_odd_capture_has_its_treatment(extra, counts, treatment):
    experiment = match([mark("1"), mark("2"), seen("1"), extra])
    assert (experiment.counts, experiment.treated[treatment]) == (counts, 1)


def test_with_no_tags_at_all_the_marks_are_a_batch():
    assert match([mark(), mark(), seen(secondary_mark=True), seen()]).counts == (2, 2, 1)


def test_a_split_follows_the_marking_and_drops_unknown_fish_evenly():
    marks = [mark("1", sex="male"), mark("2", sex="male"), mark("3")]
    found = [seen("1", sex="female"), seen("2"), seen(), seen("3", sex="male")]
    parts = match(marks + found).split(lambda fish: fish.sex)
    assert {sex: part.counts for sex, part in parts.items()} == {"male": (2, 2, 1)}


def test_a_lost_tag_is_placed_by_its_clip_or_shared_out():
    marks = [mark(f"{site}{n}", site=site, clip=site) for site in "ab" for n in range(9)]
    found = [seen(tag, site="a") for tag in ("a1", "a2", "a3")]
    found += [seen(site="a", secondary_mark=True, clip=clip) for clip in ("b", None)]
    layout = strata.by_site(marks, "ab")
    matrix = strata.tabulate(match(marks + found), layout, layout)
    assert matrix.recaptures.tolist() == [[3.75], [1.25]]
    assert matrix.treated == {"placed_by_clip": 1, "shared_out": 1}


def test_periods_hold_equal_numbers_of_fish_and_can_be_pooled():
    fish = [Capture("marking", DAY + datetime.timedelta(n)) for n in (0, 1, 2, 3, 20, 40)]
    layout = strata.by_period(fish, 3)
    assert [layout.of(each) for each in fish] == list("112233")
    assert layout.pooled([["3", "2"]]).names == ["1", "2+3"]


@pytest.mark.parametrize(
    ("recaptures", "unmarked", "status"),
    [
        ([[40, 5], [5, 20]], [200, 400], "ok"),
        # The first marking stratum would hold −9,000 fish.
        ([[40, 10], [20, 14]], [60, 600], "bounded"),
        # One recapture would stand for 120,000.
        ([[60, 0], [0, 1]], [200, 400], "few_recaptures"),
    ],
)
def test_a_darroch_fit_that_the_recaptures_cannot_bear_is_not_ok(recaptures, unmarked, status):
    counts = (np.array(each, float) for each in ([300, 300], recaptures, unmarked))
    matrix = strata.Matrix(["a", "b"], ["a", "b"], *counts, Counter())
    assert darroch_fit({"": matrix}, enough=7).status == status


def test_chapmans_interval_is_neither_a_point_nor_below_the_fish_handled():
    def fit(recaptured, unmarked):
        found = [seen(str(n)) for n in range(recaptured)] + [seen()] * unmarked
        experiment = match([mark(str(n)) for n in range(200)] + found)
        return chapman_fit({"": experiment}, draws=2000, enough=7)

    assert fit(30, 1).lower == 201
    all_marked = fit(12, 0)
    assert all_marked.lower == 200
    chances = stats.hypergeom.pmf(12, [all_marked.upper, all_marked.upper + 1], 200, 12)
    assert chances[0] >= 0.025 > chances[1]


def test_where_pooling_fails_a_vague_darroch_fit_does_not_give_way_to_chapman():
    counts = [np.array(each, float) for each in ([300, 300], [[60, 0], [0, 1]], [200, 400])]
    matrix = strata.Matrix(["a", "b"], ["a", "b"], *counts, Counter())
    fits = {"chapman": AbundanceFit("ok"), "darroch": darroch_fit({"": matrix}, enough=7)}
    untested = selectivity(*[Verdict()] * 3, sizes=(0, 0, 0), alpha=0.1)
    tests = consistency_tests(*counts)
    best, _ = recommend(fits, consistency=tests, size=untested, sex=untested, alpha=0.1)
    assert (best, fits[best].status) == ("darroch", "few_recaptures")
