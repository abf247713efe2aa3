"""What decides whether a forecast is given, and what it starts from."""

import datetime

import pytest
from django.core.management import CommandError

from estimation.engine import recomputing
from estimation.methods.run_timing.runs import date_of
from estimation.topics.forecast import report
from estimation.topics.history.past_runs import PastRuns
from estimation.web.documents.subject import Subject
from fieldforms.models import Station
from fieldforms.services.stations import create_season
from tests.estimation.topics.run_timing.test_run_timing import HOME, SEASON, output, words
from tests.support.runs import START, simulated_runs, store_history

RUNS = simulated_runs(range(2017, 2025))


@pytest.fixture
def started(configure, count_day, monkeypatch, client, manager):
    """The first three days of a run are counted."""
    moment = datetime.datetime.combine(date_of(START + 3, 2025), datetime.time(9), datetime.UTC)
    monkeypatch.setattr(Station, "now", lambda _: moment)
    configure(goals="chinook:2800-5700")
    for day in range(3):
        count_day(str(date_of(START + day, 2025)), [0] * 24)
    client.force_login(manager)


def test_a_preseason_forecast_is_the_prior(started, station, computed, client):
    store_history(station, RUNS)
    assert computed("forecast")[-1]["estimate"] < 8000
    output("set", *SEASON, "preseason_forecast=King: 20,000 (15,000 to 26,000)")
    assert computed("forecast")[-1]["estimate"] == pytest.approx(20_000, rel=0.2)
    assert "the preseason forecast of 20,000 (15,000 to 26,000)" in words(client.get(HOME))
    assert "chinook:20000 (15000-26000)" in output("set", *SEASON)
    output("set", *SEASON, "preseason_forecast=")
    assert computed("forecast")[-1]["estimate"] < 8000


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("chinook:4000", "is not like chinook:4000"),
        ("chinook:4000 (5000-6000)", "must lie inside its interval"),
        ("chinook:4000 (0-6000)", "not between 1 and"),
        ("chinook:4 (2-6); king:5 (2-6)", "two forecasts"),
    ],
)
def test_a_preseason_forecast_that_makes_no_sense_is_refused(season, text, said):
    with pytest.raises(CommandError, match=said):
        output("set", *SEASON, f"preseason_forecast={text}")


def test_a_forecast_no_better_than_the_simple_rule_is_withheld_everywhere(
    started, station, season, computed, client
):
    # Where every year has the same timing, the simple rule is exact.
    alike = {y: {d: n * (1 + y % 3) for d, n in RUNS[2020].items()} for y in RUNS}
    store_history(station, alike)
    rows, reason = computed("forecast"), "no better than dividing the fish so far"
    assert len(rows) == 3
    assert all(reason in row["withheld"] for row in rows)
    assert {row[name] for row in rows for name in ("estimate", "upper", "below_goal")} == {None}
    for address in ("", "forecast/", "backtests/"):
        page = words(client.get(HOME + address))
        assert "The forecast is withheld" in page
        assert reason in page
        assert "Projected season total" not in page
    assert "The forecast is" not in words(client.get(f"{HOME}planning/"))
    assert client.get(f"{HOME}charts/past-years.json").json()["datasets"]["end"] == []
    assert reason in output("export", "forecast", *SEASON)
    assert reason in report.summary(Subject(recomputing.load(season.pk), "chinook"))


def test_a_season_whose_total_is_a_minimum_teaches_no_later_one(station, count_day, computed):
    def learned_from():
        computed("season")
        results = recomputing.recompute(later.pk)
        return results.output("past_runs").read(PastRuns)["chinook"].years

    later = create_season(station=station, year=2026)
    for day, fish in zip([1, *range(6, 16)], [0, 0, 0, 0, 1, 3, 3, 1, 0, 0, 0], strict=True):
        count_day(f"2025-07-{day:02}", [fish] * 24)
    assert computed("season")[0]["minimum"]
    assert learned_from() == []
    count_day("2025-07-03", [0] * 24)
    assert learned_from() == [2025]
