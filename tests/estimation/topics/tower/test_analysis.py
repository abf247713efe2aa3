import numpy as np
import pytest

from estimation.methods.expansion import Design, expand
from estimation.methods.missing_hours import sampling_error

STEADY = [2] * 24


def test_a_short_watch_is_scaled_and_one_under_half_its_period_is_not_used(
    count_day, computed, client, manager
):
    count_day("2025-07-01", [None, None, *STEADY[2:]])
    count_day("2025-07-01", [1], minutes_watched=10)
    count_day("2025-07-01", [None, 50], minutes_watched=5)
    (day,) = computed("daily")
    assert (day["estimate"], day["periods"]) == (144, 23)
    client.force_login(manager)
    page = " ".join(client.get("/stations/alder/2025/days/2025-07-01/").text.split())
    assert "Watched for 10 minutes. It counts as 2.0 in a whole period." in page
    assert "Watched too briefly" in page


def test_half_of_a_whole_hour_count_is_no_census(count_day, configure, computed):
    configure(period_minutes=60)
    count_day("2025-07-01", [1, 5] * 12, minutes_watched=30)
    (day,) = computed("daily")
    assert day["estimate"] == 144
    assert day["variance"] > 0


def test_the_2014_plan_asks_every_period_of_a_lone_shift(count_day, configure, computed):
    for date, fish in (("01", STEADY), ("02", [9] * 7), ("03", STEADY), ("04", [9] * 8)):
        count_day(f"2025-07-{date}", fish)
    assert computed("daily")[1]["method"] == "tower_one_shift"
    configure(one_shift_periods=8)
    methods = [day["method"] for day in computed("daily")]
    assert methods == ["tower", "moving_average", "tower", "tower_one_shift"]


def test_january_belongs_to_a_season_that_began_in_december(count_day, computed):
    for date in ("2025-12-30", "2025-12-31", "2026-01-01", "2026-01-02"):
        count_day(date, STEADY)
    assert computed("passage")[0]["estimate"] == 4 * 144


def v5_variance(counts):
    design = Design(period_minutes=10)
    return sampling_error(counts, expand(counts, design), design, wolter_v5=True).variance.sum()


def test_v5_is_wolters_formula_over_the_seasons_hours():
    y = np.random.default_rng(5).poisson(30, 72).astype(float)
    c = [y[j] / 2 - y[j - 1] + y[j - 2] - y[j - 3] + y[j - 4] / 2 for j in range(4, 72)]
    of_the_mean = (1 - 1 / 6) / 72 * np.square(c).sum() / (3.5 * (72 - 4))
    assert v5_variance(y.reshape(3, 24)) == pytest.approx((6 * 72) ** 2 * of_the_mean)


def test_v5_holds_a_run_with_a_daily_rhythm_and_is_narrower_than_successive_differences():
    rng, blocks = np.random.default_rng(2007), np.arange(20 * 144)
    rate = 200 * np.sin(np.pi * blocks / len(blocks)) ** 2 * (1 + 0.8 * np.cos(blocks * np.pi / 72))
    held, ratios = [], []
    for _ in range(400):
        fish = rng.poisson(rate * rng.gamma(20, 1 / 20, len(rate))).reshape(20, 24, 6)
        counts = fish[:, :, 0].astype(float)
        by_plan, variance = expand(counts, Design(period_minutes=10)), v5_variance(counts)
        held.append(abs(by_plan.estimate.sum() - fish.sum()) <= 1.96 * variance**0.5)
        ratios.append(variance / by_plan.variance.sum())
    assert 0.92 <= np.mean(held) <= 0.98
    assert np.mean(ratios) < 0.95
