import numpy as np
import pytest

from estimation.methods.forecast.backtest import replay
from estimation.methods.forecast.past import complete
from estimation.methods.forecast.projection import by_mean_proportion, project, still_to_come
from estimation.methods.scoring import score
from tests.support.runs import START, simulated_runs

SEASON = range(START, START + 40)


def test_a_short_gap_is_filled_and_a_year_that_missed_its_peak_is_set_aside():
    runs = simulated_runs(range(2010, 2020))
    whole = sum(runs[2012].values())
    for day in (START + 12, START + 13):
        del runs[2012][day]
    runs[2015] = {day: n for day, n in runs[2015].items() if not 12 < day - START < 24}
    past = complete(runs)
    assert set(runs) - set(past.years) == {2015}
    assert past.totals[past.years.index(2012)] == pytest.approx(whole, rel=0.04)


def test_intervals_cover_simulated_years_and_beat_the_mean_proportion():
    replays = replay(simulated_runs(range(1980, 2030)), [START + day for day in (8, 14, 20)])
    found = score([each.trial for each in replays], 0.8)
    assert found.trials == 47 * 3
    assert 0.72 <= found.coverage <= 0.95
    assert found.error < np.median([abs(r.simple / r.trial.truth - 1) for r in replays])


def test_neither_later_days_nor_later_years_bear_on_a_replayed_forecast():
    runs, day = simulated_runs(range(2010, 2020)), START + 15
    changed = {
        year: {d: n * 9 if (year, d) > (2016, day) else n for d, n in run.items()}
        for year, run in runs.items()
    }
    one, other = (next(r for r in replay(x, [day]) if r.year == 2016) for x in (runs, changed))
    assert other.trial.truth > 2 * one.trial.truth
    assert (one.simple, one.trial.estimate, one.trial.upper) == pytest.approx(
        (other.simple, other.trial.estimate, other.trial.upper)
    )


def test_the_interval_starts_wide_and_closes_on_the_total():
    runs = simulated_runs(range(2010, 2026))
    run, on = runs.pop(2025), [START, START + 20, SEASON[-1]]
    so_far = np.array([sum(n for day, n in run.items() if day <= last) for last in on])
    early, middle, end = project(
        so_far, 0 * so_far, still_to_come(complete(runs), run, on, season=SEASON)
    )
    assert early.upper / early.lower > 3 > middle.upper / middle.lower
    assert (end.lower, end.upper) == pytest.approx((so_far[-1], so_far[-1]))
    assert middle.chances(middle.lower, middle.upper) == pytest.approx((0.1, 0.8, 0.1), abs=0.01)
    assert middle.chances(middle.estimate, None) == pytest.approx((0.5, 0.5, 0), abs=0.01)


def test_this_years_gap_is_not_taken_for_days_without_fish():
    runs = simulated_runs(range(2010, 2026))
    run, day = runs.pop(2025), START + 30
    seen = {d: n for d, n in run.items() if d <= day and not 14 <= d - START < 20}
    past = complete(runs)
    to_come = np.median(still_to_come(past, seen, [day], season=SEASON))
    assert sum(seen.values()) + to_come == pytest.approx(sum(run.values()), rel=0.15)
    assert by_mean_proportion(past, seen, day, SEASON) == pytest.approx(sum(run.values()), rel=0.2)


def test_counts_after_the_usual_season_do_not_inflate_an_earlier_gap():
    runs = simulated_runs(range(2010, 2026))
    seen = {day: n for day, n in runs.pop(2025).items() if day < START + 25}
    past, late = complete(runs), SEASON.stop + 2
    before, after = still_to_come(
        past, seen | {late: 150.0}, [late - 1, late], season=range(START, late + 1)
    )
    assert np.median(before) > 0
    assert after == pytest.approx(before, rel=0.03)


def test_a_year_unlike_any_before_gets_a_wider_interval():
    runs = simulated_runs(range(2010, 2026))
    run, past = runs.pop(2025), complete(runs)

    def width(times):
        seen = {day: n * times for day, n in run.items()}
        lower, upper = np.quantile(
            still_to_come(past, seen, [START + 18], season=SEASON), [0.1, 0.9]
        )
        return np.log(upper / lower)

    assert width(30) > 1.5 * width(1)


def test_a_few_fish_on_days_that_never_had_any_do_not_swing_the_forecast():
    lead = dict.fromkeys(range(START - 8, START), 0.0)
    past = complete({year: lead | run for year, run in simulated_runs(range(2010, 2025)).items()})
    quiet = dict.fromkeys(range(START, START + 3), 0.0)
    usual, early = (
        np.median(still_to_come(past, seen | quiet, [START + 2], season=past.days))
        for seen in (lead, lead | {START - 7: 200.0})
    )
    assert usual / 1.5 < early < usual * 1.5


def test_a_season_set_to_outlast_the_usual_one_has_fish_to_come_after_it():
    runs, end = simulated_runs(range(2010, 2026)), START + 24
    run = runs.pop(2025)
    past = complete({y: {d: n for d, n in each.items() if d <= end} for y, each in runs.items()})
    seen = {day: n for day, n in run.items() if day <= end}
    lower, upper = np.quantile(still_to_come(past, seen, [end], season=SEASON), [0.1, 0.9])
    assert 0 < lower < sum(run.values()) - sum(seen.values()) < upper


def test_a_skewed_total_so_far_keeps_its_own_interval():
    so_far, se = np.full(3, 4700.0), np.array([17_700.0, 100, 100])
    bounds = np.array([[235, 52_000], [4504, 4896], [np.nan, np.nan]])
    skewed, even, unknown = project(so_far, se, np.zeros((3, 500)), bounds=bounds)
    assert 235 < skewed.lower < 2000
    assert skewed.chances(235, 52_000)[1] == pytest.approx(0.95, abs=0.02)
    assert even.draws == pytest.approx(unknown.draws, abs=0.1)
