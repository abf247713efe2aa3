import datetime

import numpy as np
import pytest

from estimation.methods import date_strata
from estimation.methods.captures import Capture
from estimation.methods.date_strata import DateWeighting, PassageDay
from estimation.methods.estimates import Estimate
from estimation.methods.sample_sizes import achieved_precision, thompson_precision

START = datetime.date(2025, 7, 6)


def day(offset):
    return START + datetime.timedelta(offset)


def weighting(passage, fish, least=2):
    days = [PassageDay(day(n), Estimate(each, 0)) for n, each in enumerate(passage)]
    strata = date_strata.stratify(days, [each.date for each in days], fish)
    whole = Estimate(sum(passage), 0)
    return DateWeighting({"all": fish}, whole, dates=date_strata.pooled(strata, least), least=least)


@pytest.mark.parametrize(
    ("date", "week"), [("2025-01-04", 1), ("2025-01-05", 2), ("2025-07-06", 28), ("2023-01-07", 1)]
)
def test_statistical_weeks_start_on_sundays(date, week):
    assert date_strata.statistical_week(datetime.date.fromisoformat(date)) == week


def test_equal_shares_part_at_the_nearest_whole_days():
    days = [PassageDay(day(n), Estimate(fish)) for n, fish in enumerate([5, 20, 26, 24, 15, 10])]
    assert date_strata.equal_share_starts(days, 4) == [day(2), day(3), day(4)]


def test_a_stratum_with_no_fish_or_no_passage_is_pooled_and_no_passage_is_lost():
    fish = [Capture("sample", day(n), sex="male") for n in (-3, 0, 2, 2, 2, 3, 3, 9, 9)]
    found = weighting([10, 500, 30, -4, 50], fish)
    assert [(each.passage.value, len(each.fish), each.periods) for each in found.dates] == [
        (510, 2, 2),
        (30, 3, 1),
        (46, 4, 2),
    ]


@pytest.mark.parametrize("undated", [1, 4])
def test_fish_with_no_date_are_kept(undated):
    fish = [Capture("sample", day(n), sex="male") for n in (0, 0, 1, 1)]
    fish += [Capture("sample", None, sex="female")] * undated
    groups = weighting([100, 300], fish).shares(lambda each: each.sex)
    assert groups["female"].fish == undated
    assert sum(group.share.abundance.value for group in groups.values()) == pytest.approx(400)
    assert groups["female"].share.proportion.se is not None


def test_intervals_hold_for_a_sample_that_is_far_from_proportional():
    rng, passage = np.random.default_rng(14), np.array([500, 6000, 3000, 500])
    females, means = np.array([0.2, 0.4, 0.6, 0.8]), np.array([900, 820, 760, 700])
    true_share = passage @ females / passage.sum()
    true_mean = (passage * females) @ means / (passage @ females)
    held = []
    for _ in range(300):
        fish = [
            Capture("sample", day(t), None, "female" if draw < females[t] else "male", int(length))
            for t, size in enumerate((60, 30, 30, 60))
            for draw, length in zip(rng.random(size), rng.normal(means[t], 50, size), strict=True)
        ]
        found = weighting(passage.tolist(), fish)
        share = found.shares(lambda each: each.sex)["female"].share.proportion
        mean = found.mean_lengths(lambda each: each.sex)["female"]
        held.append(
            [abs(x.value - t) < 1.96 * x.se for x, t in ((share, true_share), (mean, true_mean))]
        )
    assert np.mean(held, axis=0) == pytest.approx([0.945, 0.945], abs=0.04)


def test_achieved_precision_is_thompsons_in_his_worst_case_and_never_zero():
    thirds = [(2 / 9 / 510) ** 0.5] * 3
    assert achieved_precision(thirds, 510, 0.95) == pytest.approx(thompson_precision(510, 0.95))
    assert achieved_precision([0.069, 0.069], 500, 0.95) == pytest.approx(0.135, abs=0.0005)
    assert achieved_precision([0], 10, 0.95) == pytest.approx(0.278, abs=0.0005)
