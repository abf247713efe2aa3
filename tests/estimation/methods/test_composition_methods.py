"""Reference values are those of ADF&G's 1991 Chena River report, unless another is named."""

import numpy as np
import pytest

from estimation.methods import composition
from estimation.methods.eggs import Fecundity, egg_production, mean_fecundity
from estimation.methods.estimates import Estimate, product, total
from estimation.methods.weighting import choose_sample

RUN, LARGE = Estimate(3025, 282**2), Estimate(2000, 200**2)


def test_table_5():
    shares = composition.simple_shares([13, 67, 25, 1, 1, 1, 29, 113, 72, 17], RUN)
    fish = [116, 598, 223, 9, 9, 9, 259, 1008, 642, 152]
    assert [share.abundance.value for share in shares] == pytest.approx(fish, abs=0.5)
    errors = [33, 86, 48, 9, 9, 9, 52, 122, 90, 38]
    assert [share.abundance.se for share in shares] == pytest.approx(errors, abs=0.5)
    assert (round(shares[1].proportion.value, 3), round(shares[1].proportion.se, 3)) == (
        0.198,
        0.022,
    )


@pytest.mark.parametrize(("sexes", "printed"), [((108, 231), (964, 118)), ((315, 684), (954, 99))])
def test_both_of_table_5s_totals_of_females(sexes, printed):
    females = composition.simple_shares(sexes, RUN)[0].abundance
    assert (females.value, females.se) == pytest.approx(printed, abs=0.5)


def test_appendix_b1():
    shares = composition.simple_shares([1, 9, 16, 4, 5, 35, 12, 2])
    errors = [0.012, 0.034, 0.043, 0.023, 0.026, 0.054, 0.038, 0.017]
    assert [share.proportion.se for share in shares] == pytest.approx(errors, abs=0.0005)
    # Two fish with a mean of 975 and an SE of 25 can only be these.
    assert composition.mean_length([950, 1000]) == (975, 25**2)


def test_appendix_b2s_females():
    shares = composition.simple_shares([1, 3, 6, 5, 7, 8, 3, 58])
    printed = [0.011, 0.033, 0.066, 0.055, 0.077, 0.088, 0.033, 0.637]
    assert [share.proportion.value for share in shares] == pytest.approx(printed, abs=0.0005)
    errors = [0.011, 0.018, 0.026, 0.024, 0.028, 0.029, 0.018, 0.051]
    assert [share.proportion.se for share in shares] == pytest.approx(errors, abs=0.001)


def test_table_6_gives_no_se_for_one_fish():
    assert composition.mean_length([980]) == (980, None)


def test_table_7_from_the_rounded_coefficients():
    by_class = [1, 1, 2, 0, 4, 6, 8, 17, 10, 20, 12, 20, 20, 11, 14, 22]
    by_class += [13, 17, 13, 18, 11, 15, 15, 10, 8, 5, 5, 7, 4, 0, 2, 1]
    lengths = [660, 660, *np.repeat(range(690, 1001, 10), by_class).tolist()]
    classes = egg_production(lengths, Estimate(964, 99**2), Fecundity(-7940, 20, 2365812), width=10)
    eggs = total(each.eggs for each in classes)
    assert (eggs.value, eggs.se) == pytest.approx((8_552_092, 593_565), abs=0.5)
    assert eggs.value == pytest.approx(8_532_194, rel=0.003)
    line = Fecundity(-7940, 20, 2365812)
    whole = product(Estimate(964, 99**2), mean_fecundity(classes, line, [1] * len(lengths)))
    assert whole.value == pytest.approx(eggs.value)
    # The females' error alone is 99 in 964.
    assert eggs.value * 99 / 964 < whole.se < 1_000_000


def test_the_eggs_se_is_the_spread_of_simulated_estimates():
    rng, line = np.random.default_rng(5), Fecundity(-7940, 20, 0)
    estimates = []
    for _ in range(400):
        lengths = rng.normal(840, 120, 25).round().astype(int).tolist()
        females = Estimate(rng.normal(1000, 60), 60**2)
        classes = egg_production(lengths, females, line, width=10)
        estimates.append(product(females, mean_fecundity(classes, line, [1] * 25)))
    stated = np.mean([each.se for each in estimates])
    assert stated == pytest.approx(np.std([each.value for each in estimates]), rel=0.1)


def test_fecundity_has_the_prediction_variance_when_the_sample_is_described():
    assert Fecundity(0, 10, 100, 50, 800, 40_000).at(900) == pytest.approx((9000, 127))


@pytest.mark.parametrize(("factor", "variance"), [(0.708, 0.018), (0.867, 0.030)])
def test_the_carcass_corrections_of_the_2019_plan(factor, variance):
    females, males = composition.corrected_sexes(50, 50, Estimate(factor, variance))
    expected = 0.25 * variance + (factor**2 - variance) * 0.25 / 99
    assert females == pytest.approx((factor / 2, expected))
    assert males == pytest.approx((1 - factor / 2, expected))


def test_ratio_variances_agree_with_simulation():
    sizes = composition.Sizes([LARGE], [], 600, [300, 100])
    drawn = sizes.simulate(100_000, np.random.default_rng(1))
    medium = composition.by_ratio(LARGE, fish=300, large_fish=600, measured=1000)
    whole = composition.all_sizes(LARGE, large_fish=600, measured=1000)
    assert (medium.value, medium.se) == pytest.approx((1000, drawn[:, 1].std()), rel=0.015)
    assert (whole.value, whole.se) == pytest.approx((3333.3, drawn.sum(axis=1).std()), rel=0.015)


def test_simulated_totals_agree_with_the_formulas_for_independent_strata():
    counts, medium = [[20, 180, 100], [90, 10, 0]], Estimate(900, 120**2)
    sizes = composition.Sizes([LARGE], [medium], 600, [])
    simulated = composition.simulated_shares(counts, sizes, draws=40_000)
    for ours, exact in zip(
        simulated, composition.stratified_shares(counts, [LARGE, medium]), strict=True
    ):
        assert ours.abundance == pytest.approx(exact.abundance, rel=0.04)
        assert ours.proportion == pytest.approx(exact.proportion, rel=0.04)


@pytest.mark.parametrize(
    ("size", "sex", "aged", "expected"),
    [
        ("", "", "recovery", (("marking", "recovery"), None)),
        ("recovery", "", "marking recovery", (("marking",), None)),
        ("recovery", "", "recovery", (("recovery",), "size")),
        ("marking", "", "marking recovery", (("recovery",), None)),
        ("", "marking recovery", "", (("recovery",), "sex")),
    ],
)
def test_the_sample_follows_the_selectivity_case(size, sex, aged, expected):
    assert choose_sample(set(size.split()), set(sex.split()), aged=aged.split()) == expected


def test_net_downstream_passage_gives_proportions_but_no_negative_fish():
    shares = composition.simple_shares([10, 30], Estimate(-240, 1600))
    assert [(s.proportion.value, s.abundance) for s in shares] == [(0.25, None), (0.75, None)]
