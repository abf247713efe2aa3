import datetime

import pytest
from django.utils import timezone

from estimation.engine import recomputing
from fieldforms.services.stations import create_site

DAY = [1, 3] * 12


def test_counts_edits_and_voids_each_change_the_estimate(count_day, enter, computed):
    first, second, *_ = count_day("2025-07-01", [2] * 24)
    assert computed("daily")[0]["estimate"] == 144
    enter("tower_count", record_id=first.id, net={"chinook": 10})
    assert computed("daily")[0]["estimate"] == 168
    enter("tower_count", record_id=first.id, voided=True)
    enter("tower_count", record_id=second.id, net=None, up={"chinook": 5}, down={"chinook": 3})
    (day,) = computed("daily")
    assert (day["estimate"], day["periods"], day["count"]) == (144, 23, 46)


@pytest.mark.parametrize("unusable", [{"clarity": 4}, {"missed": True}, {"net": {"chum": 1}}])
def test_murky_missed_and_blank_periods_are_not_zeros(count_day, computed, unusable):
    count_day("2025-07-01", [2] * 20)
    count_day("2025-07-01", [None] * 20 + [50] * 4, **unusable)
    (day,) = computed("daily")
    assert (day["estimate"], day["periods"]) == (144, 20)


def test_another_design_needs_only_settings(count_day, configure, computed):
    count_day("2025-07-01", [2] * 12)
    configure(period_minutes=10, shift_hours=12, variance_method="plan")
    (day,) = computed("daily")
    assert (day["method"], day["estimate"], day["variance"]) == ("tower_one_shift", 288, None)


def test_one_shift_days_can_be_gaps_unless_a_biologist_says_otherwise(
    count_day, configure, enter, computed
):
    for date, fish in (("2025-07-01", DAY), ("2025-07-02", [9] * 8), ("2025-07-03", DAY)):
        count_day(date, fish)
    configure(one_shift_days="missing")
    day = computed("daily")[1]
    assert (day["method"], day["estimate"], day["tower_estimate"]) == ("moving_average", 144, None)
    enter("day_override", date="2025-07-02", species="chinook", method="tower", reason="Clear")
    day = computed("daily")[1]
    assert (day["estimate"], day["override_reason"]) == (648, "Clear")


def test_a_total_with_empty_days_is_a_minimum(count_day, configure, computed):
    for day in range(1, 8):
        count_day(f"2025-07-0{day}", DAY if day == 4 else [0] * 24)
    assert not computed("season")[0]["minimum"]
    configure(first_day="2025-06-29")
    (total,) = computed("season")
    assert (total["estimate"], total["minimum"], total["days_missing"]) == (144, True, 2)
    assert total["upper"] - total["estimate"] == pytest.approx(1.96 * total["se"], rel=1e-4)


def test_a_season_without_counts_has_no_estimate_rather_than_zero(computed):
    assert computed("daily") == []
    assert computed("season")[0]["estimate"] is None


def test_two_towers_add_up(station, count_day, computed):
    create_site(station=station, kind="tower", code="far-bank")
    count_day("2025-07-01", [2] * 24)
    count_day("2025-07-01", [1] * 23, site="far-bank")
    (day,) = computed("daily")
    assert (day["estimate"], day["periods"]) == (216, 23)


def test_the_day_is_provisional_until_midnight_at_the_station(
    season, count_day, computed, monkeypatch
):
    count_day("2025-07-01", DAY)
    before_midnight = datetime.datetime(2025, 7, 2, 7, 59, tzinfo=datetime.UTC)
    monkeypatch.setattr(timezone, "now", lambda: before_midnight)
    assert computed("daily")[0]["provisional"]
    monkeypatch.setattr(timezone, "now", lambda: before_midnight + datetime.timedelta(minutes=2))
    assert recomputing.load(season.pk).stale
    assert not computed("daily")[0]["provisional"]
