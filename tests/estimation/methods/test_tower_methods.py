import csv
import os
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from estimation.methods.daily import Candidate, Method, Override, daily_series, tower_candidates
from estimation.methods.expansion import Design, combine_sites, expand
from estimation.methods.season import normal_interval, quiet_days, season_span

DATA = Path(__file__).parents[4] / "shared/data/chena-salcha-2025"
NAN = np.nan
LATER = date(2026, 1, 1)


def july(*days):
    return [date(2025, 7, day) for day in days]


def sheet(name):
    if not DATA.exists() and not os.environ.get("CI"):
        pytest.skip("The agency's 2025 data are not in ../shared/data.")
    rows = list(csv.reader((DATA / "input" / f"{name}_vis20min.csv").open()))[1:]
    dates = [datetime.strptime(f"{row[0]}-2025", "%d-%b-%Y").date() for row in rows[::3]]
    cells = [[float(cell) if cell.strip() else NAN for cell in row[2:10]] for row in rows]
    return dates, np.array(cells).reshape(-1, 24)


def real_series(river, species):
    dates, counts = sheet(river + species)
    _, clarity = sheet(river + "Clarity")
    counts[np.isnan(counts) & (clarity >= 1) & (clarity <= 3)] = 0
    counts[(clarity < 1) | (clarity > 3)] = NAN
    found = tower_candidates(dates, expand(counts, Design()))
    return daily_series(dates, found)


def series_of(estimates, *, others=None, **options):
    dates = july(*range(1, len(estimates) + 1))
    tower = {
        day: Candidate(n, (n / 2) ** 2)
        for day, n in zip(dates, estimates, strict=True)
        if n is not None
    }
    return daily_series(dates, {Method.TOWER: tower, **(others or {})}, **options)


@pytest.mark.parametrize(
    ("river", "species", "name", "days", "total", "variance"),
    [
        ("Chena", "King", "Chinook", 28, 944.714, 6004.173),
        ("Chena", "Chum", "Chum", 28, 908.929, 3939.544),
        ("Salcha", "King", "Chinook", 39, 1699.100, 13842.485),
        ("Salcha", "Chum", "Chum", 39, 3974.057, 65732.565),
    ],
)
def test_every_2025_day_equals_the_agencys(river, species, name, days, total, variance):
    ours = {str(d.date): d for d in real_series(river, species).days if d.method == Method.TOWER}
    path = DATA / "agency-results" / f"ChenaSalcha_{river}{name}_2025.csv"
    theirs = {r[""]: r for r in csv.DictReader(path.open()) if r["vis_var_expansion"] != "NA"}
    assert ours.keys() == theirs.keys()
    assert len(ours) == days
    for key, day in ours.items():
        assert day.estimate == pytest.approx(float(theirs[key]["vis_count_expanded"]), abs=1e-9)
        assert day.variance == pytest.approx(float(theirs[key]["vis_var_expansion"]), abs=1e-9)
    assert sum(day.estimate for day in ours.values()) == pytest.approx(total, abs=1e-3)
    assert sum(day.variance for day in ours.values()) == pytest.approx(variance, abs=1e-3)


def test_salcha_chinook_one_shift_days_gap_and_mean_cv():
    series = real_series("Salcha", "King")
    days = {(day.date.month, day.date.day): day for day in series.days}
    assert series.mean_cv == pytest.approx(0.4329, abs=5e-5)
    assert (days[8, 3].method, days[8, 3].estimate) == (Method.TOWER_ONE_SHIFT, 18)
    assert days[8, 5].variance == pytest.approx((series.mean_cv * 27) ** 2)
    assert days[7, 31].method == Method.MOVING_AVERAGE
    assert days[7, 31].estimate == pytest.approx(68.16, abs=5e-3)
    assert quiet_days([d for d in series.days if d.date <= date(2025, 8, 15)], today=LATER) == 3


def test_ten_minute_counts_in_two_shifts_by_hand():
    counts = np.array([[1, 3] * 6 + [2] * 12], dtype=float)
    result = expand(counts, Design(period_minutes=10, shift_hours=12))
    assert result.estimate[0] == 48 * 6
    assert result.variance[0] == pytest.approx((1 - 12 / 72) * 72**2 * (11 * 4 / 22) / 12)


def test_a_census_has_no_variance():
    counts = np.random.default_rng(1).poisson(5, (2, 24, 3)).astype(float)
    result = expand(counts, Design())
    assert result.estimate == pytest.approx(counts.sum(axis=(1, 2)))
    assert result.variance.tolist() == [0, 0]


def test_blocks_are_compared_with_the_same_block_of_the_next_hour():
    counts = np.tile([0.0, 9.0, NAN], (1, 24, 1))
    assert expand(counts, Design()).shift_s2.tolist() == [[0, 0, 0]]


def test_a_day_that_is_one_shift_has_its_own_variance():
    result = expand(np.array([[0.0, 2.0] * 12]), Design(shift_hours=24))
    assert result.variance[0] == pytest.approx((2 / 3) * 72**2 * 2 / 24)


def test_intervals_cover_a_simulated_run():
    rng = np.random.default_rng(7)
    covered = 0
    for _ in range(400):
        river = rng.poisson(4, (20, 24, 3)).astype(float)
        result = expand(river[:, :, 0], Design())
        interval = normal_interval(result.estimate.sum(), result.variance.sum())
        covered += interval.lower <= river.sum() <= interval.upper
    assert 0.92 <= covered / 400 <= 0.98


def test_sites_side_by_side_add_up_only_where_both_counted():
    left, right = [[1, 2, 3, 4]], [[10, NAN, 30, 40]]
    unused = [[NAN] * 4]
    np.testing.assert_equal(combine_sites(np.array([left, right, unused])), [[11, NAN, 33, 44]])


def test_a_moved_tower_is_one_series():
    sites = np.array([[[1, 2, NAN, NAN]], [[NAN, NAN, 3, 4]]])
    assert combine_sites(sites).tolist() == [[1, 2, 3, 4]]


def test_gaps_take_the_mean_of_observed_days_within_their_length():
    days = series_of([10, 20, None, None, 40, 80]).days
    assert [day.estimate for day in days[2:4]] == pytest.approx([70 / 3, 140 / 3])
    assert days[2].variance == pytest.approx((0.5 * 70 / 3) ** 2)


def test_long_and_open_ended_gaps_stay_empty():
    days = series_of([None, 10, None, None, None, 10, None], max_gap_days=2).days
    assert [day.method for day in days].count(Method.NONE) == 5
    assert days[-1].cumulative == 20


def test_sonar_comes_before_an_average_and_the_model_after():
    (second, third, fifth) = july(2, 3, 5)
    others = {
        Method.SONAR_THRESHOLD: {second: Candidate(30, 1)},
        Method.RUN_TIMING: {third: Candidate(99, 1), fifth: Candidate(7, 1)},
    }
    days = series_of([10, None, None, 50, None], others=others).days
    assert [day.estimate for day in days] == [10, 30, 40, 50, 7]


def test_negative_days_subtract_and_stay_out_of_the_mean_cv():
    series = series_of([10, -4])
    assert (series.days[-1].cumulative, series.mean_cv) == (6, 0.5)


def test_variance_is_unavailable_until_there_is_a_mean_cv():
    (day,) = july(1)
    series = daily_series([day], {Method.TOWER_ONE_SHIFT: {day: Candidate(9)}})
    assert (series.days[0].estimate, series.days[0].cumulative_variance) == (9, None)
    assert normal_interval(9, None).lower is None


def test_an_overridden_day_feeds_no_average():
    overrides = {date(2025, 7, 2): Override(Method.MANUAL, Candidate(500))}
    days = series_of([10, 900, None, 30], overrides=overrides).days
    assert [day.estimate for day in days] == [10, 500, 20, 30]
    assert [day.overridden for day in days] == [False, True, False, False]


def test_an_override_to_a_missing_observation_is_ignored():
    (day,) = series_of([10], overrides={date(2025, 7, 1): Override(Method.SONAR_MIXTURE)}).days
    assert (day.method, day.overridden) == (Method.TOWER, False)


@pytest.mark.parametrize(
    ("estimates", "quiet"),
    [([0, 0, 0, 0], 0), ([5, 0, -3, 0], 3), ([5, 0, None, 0], 1), ([5, 0, 0, 3], 0)],
)
def test_quiet_days_follow_the_run_and_must_be_observed(estimates, quiet):
    assert quiet_days(series_of(estimates).days, today=LATER) == quiet


def test_the_day_in_progress_is_not_a_quiet_day():
    assert quiet_days(series_of([5, 0, 0, 0]).days, today=date(2025, 7, 4)) == 2


def test_a_mistyped_date_does_not_stretch_the_season():
    stray = date(2025, 1, 7)
    span = season_span([stray, *july(1, 2, 5)], today=LATER)
    assert (span.dates, span.left_out) == (july(1, 2, 3, 4, 5), [stray])


def test_first_and_last_day_bound_the_season_but_the_future_is_no_gap():
    first, today = july(2, 6)
    span = season_span(july(1, 3), today=today, first_day=first, last_day=today + timedelta(30))
    assert (span.dates, span.left_out) == (july(2, 3, 4, 5, 6), july(1))


def test_a_season_of_sonar_alone_takes_its_mean_cv_from_the_sonar():
    first, second, third = dates = july(1, 2, 3)
    sonar = {Method.SONAR_MIXTURE: {first: Candidate(100, 400), second: Candidate(10)}}
    assert daily_series(dates, sonar).days[-1].cumulative_variance == pytest.approx(404)
    with_tower = sonar | {Method.TOWER: {third: Candidate(50, 25)}}
    assert daily_series(dates, with_tower).mean_cv == pytest.approx(0.1)
