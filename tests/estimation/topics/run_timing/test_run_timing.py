"""The run-timing model and the forecast through the database, the commands and the pages."""

import csv
import datetime
import io
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.utils.html import strip_tags

from estimation.engine import recomputing, tasks
from estimation.methods.run_timing import backtest, posterior
from estimation.methods.run_timing.filling import decode
from estimation.methods.run_timing.runs import date_of, day_number
from estimation.models import Fit
from estimation.topics.run_timing import backtest as gap_backtest
from fieldforms.models import Season, Station
from tests.support.runs import START, simulated_runs, store_history

HOME = "/stations/alder/2025/"
SEASON = ("--station", "alder", "--year", "2025")


def words(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


def output(*arguments):
    out = io.StringIO()
    call_command(*arguments, stdout=out, stderr=io.StringIO())
    return out.getvalue()


@pytest.fixture
def river(station, configure, count_day, monkeypatch):
    """`river(days)` counts those days of a run that crosses New Year, and makes it the next day."""
    runs = simulated_runs(range(2017, 2026))
    truth = runs.pop(2025)
    store_history(station, runs)
    configure(species="chinook, chum", goals="chinook:2800-5700", one_shift_days="expand")

    def count(days, today):
        moment = datetime.datetime.combine(date_of(START + today, 2025), datetime.time(9))
        monkeypatch.setattr(Station, "now", lambda _: moment.replace(tzinfo=datetime.UTC))
        for day in days:
            each, extra = divmod(round(truth[START + day] / 3), 24)
            count_day(str(date_of(START + day, 2025)), [each + (h < extra) for h in range(24)])
        return truth

    return count


@pytest.mark.one_stack
def test_a_fit_fills_a_long_gap_and_a_count_replaces_its_day_at_once(
    river, computed, configure, client, manager
):
    truth = river([*range(6, 14), *range(20, 25)], today=25)
    assert computed("season")[0]["minimum"]
    output("fit", *SEASON)

    days, (total,) = computed("daily"), computed("season")
    filled = [day for day in days if day["method"] == "run_timing"]
    assert [day["date"] for day in filled] == [str(date_of(START + d, 2025)) for d in range(14, 20)]
    assert not total["minimum"]
    assert total["estimate"] == pytest.approx(sum(day["estimate"] for day in days))
    assert total["lower"] < sum(truth[START + day] for day in range(6, 25)) < total["upper"]
    assert total["variance"] > 1.05 * sum(day["variance"] for day in days)
    objectives = {row["objective"]: row["achieved"] for row in computed("objectives")}
    assert objectives["passage"] == pytest.approx(total["relative_precision"])
    client.force_login(manager)
    assert len(decode(Fit.objects.get(species="chinook").output["past"]).peak_days()) == 8
    assert "How the model fills it" in words(client.get(f"{HOME}days/{filled[0]['date']}/"))
    chart = client.get(f"{HOME}charts/run-timing.json").json()["datasets"]
    assert len(chart["observed"]) == 13

    fits = Fit.objects.count()
    river([14], today=25)
    methods = {day["date"]: day["method"] for day in computed("daily")}
    assert [methods[day["date"]] for day in filled] == ["tower", *["run_timing"] * 5]
    assert computed("season")[0]["variance"] < total["variance"]
    assert Fit.objects.count() == fits

    configure(gap_model="none")
    assert computed("season")[0]["days_missing"] == 5


def test_too_little_history_is_said_plainly(count_day, season, client, manager):
    for day in (1, 9):
        count_day(f"2025-07-0{day}", [1] * 24)
    with pytest.raises(CommandError, match="too little data"):
        output("fit", *SEASON)
    client.force_login(manager)
    assert "It needs the daily counts of 3 earlier years" in words(client.get(HOME))
    assert "No forecast yet" in words(client.get(f"{HOME}forecast/"))
    assert "Too little history" in words(client.get(f"{HOME}backtests/"))
    with pytest.raises(CommandError, match="needs the daily counts of 4 years"):
        output("backtest", *SEASON)


def test_a_forecast_says_what_a_late_start_leaves_out(river, computed, client, manager, configure):
    client.force_login(manager)
    river(range(14, 20), today=20)
    computed("forecast")
    assert "It leaves out the fish before" in words(client.get(HOME))
    configure(first_day=date_of(START, 2025))
    computed("forecast")
    assert "It leaves out the fish before" not in words(client.get(HOME))


def test_history_that_goes_on_past_new_year_is_said_to_be_one_season(station, tmp_path):
    file, days = tmp_path / "history.csv", ("2020-12-31", "2021-01-01")

    def report(heading, ending):
        file.write_text(
            f"date,estimate,method{heading}\n" + "".join(f"{d},5,v{ending}\n" for d in days)
        )
        said = io.StringIO()
        arguments = ("history", "--station", "alder", "--species", "coho", "--dry-run", str(file))
        call_command("import", *arguments, stdout=said, stderr=said)
        return said.getvalue()

    for said in (report("", ""), report(",year", ",2020")):
        assert "2021-01-01 is part of the 2020 season" in said


def test_the_dashboard_forecast_admits_ignorance_early_and_follows_the_counts(
    river, computed, client, manager
):
    client.force_login(manager)
    river(range(3), today=3)
    early = computed("forecast")[-1]
    assert "Little is known yet" in words(client.get(HOME))

    truth = river(range(3, 24), today=24)
    late = computed("forecast")[-1]
    assert late["upper"] - late["lower"] < (early["upper"] - early["lower"]) / 2
    assert late["estimate"] == pytest.approx(sum(truth.values()), rel=0.2)
    assert late["below_goal"] + late["within_goal"] + late["above_goal"] == pytest.approx(1)
    for page in (words(client.get(HOME)), words(client.get(f"{HOME}forecast/"))):
        assert f"Projected season total {late['estimate']:,.0f}" in page
        assert "in 5 past years, it was typically off by" in page
        assert "Little is known" not in page
    assert f"The forecast is {late['estimate']:,.0f}." in words(client.get(f"{HOME}planning/"))


def test_the_forecast_is_backtested_on_dates_either_side_of_new_year(river):
    lines = output("backtest", *SEASON, "--only", "forecast", "--date=12-30", "--date=01-05")
    assert [line.split()[:3] for line in lines.splitlines()[2:4]] == [
        ["Dec", "30", "5"],
        ["Jan", "5", "5"],
    ]
    with pytest.raises(CommandError, match="not a month and day"):
        output("backtest", *SEASON, "--date", "July")


def test_a_frozen_season_stores_no_new_backtest(river, client, biologist, monkeypatch):
    monkeypatch.setattr(Season, "results_frozen", True)
    with pytest.raises(CommandError, match="are frozen"):
        output("backtest", *SEASON)
    client.force_login(biologist)
    assert "results are frozen" in words(client.post(f"{HOME}backtests/start/", follow=True))


@pytest.mark.one_stack
def test_the_backtest_button_refits_without_the_hidden_days_and_shows_the_scores(
    river, season, station, client, biologist, manager, monkeypatch
):
    fitted = []

    def fit_runs(form, runs, **options):
        fitted.append(runs)
        # The sampler of an ordinary fit, which another test may have compiled already.
        return posterior.fit_runs(
            form, runs, sampling=replace(posterior.SAMPLING, chains=1, draws=200)
        )

    planned = backtest.rounds(simulated_runs(range(2017, 2025)))[:2]
    monkeypatch.setattr(backtest, "fit_runs", fit_runs)
    monkeypatch.setattr(gap_backtest, "rounds", lambda runs: planned)
    monkeypatch.setattr(gap_backtest, "FORMS", {"pooled": gap_backtest.FORMS["pooled"]})
    queued = []
    monkeypatch.setattr(tasks.run_slow, "apply_async", lambda args, queue: queued.append(args))
    monkeypatch.setattr(tasks.recompute, "delay", recomputing.recompute)
    recomputing.recompute(season.pk)
    client.force_login(manager)
    assert client.post(f"{HOME}backtests/start/").status_code == 403
    client.force_login(biologist)
    client.post(f"{HOME}backtests/start/")
    tasks.run_slow.apply(*queued, throw=True)

    for runs, gaps in zip(fitted, planned, strict=True):
        assert all(runs[gap.year].keys().isdisjoint(gap.days) for gap in gaps)
    row = next(csv.DictReader(output("export", "gap-backtest", *SEASON).splitlines()))
    assert int(row["trials"]) == sum(map(len, planned))
    assert float(row["coverage"]) >= 0.9
    assert float(row["error"]) < 0.3
    assert "In use Best score" in words(client.get(f"{HOME}backtests/"))
    assert "pooled" in output("backtest", "--station", "alder", "--only", "gaps")
    assert len(fitted) == 2

    store_history(station, simulated_runs([2010]))
    recomputing.recompute(season.pk)
    assert "The history has changed" in words(client.get(f"{HOME}backtests/"))


@pytest.mark.one_stack
def test_the_agencys_settings_give_its_total(db, shared_data):
    folder = shared_data / "chena-salcha-2025" / "input"
    season = ("--station", "chena", "--year", "2025")
    sheets = (f"--clarity={folder}/ChenaClarity_vis20min.csv",)
    sheets += (f"--counts=chinook={folder}/ChenaKing_vis20min.csv",)
    output("import", "tower", "--create", *season, *sheets)
    history = str(folder / "ChenaKing_historic_runtiming.csv")
    output("import", "history", "--station", "chena", "--species", "chinook", history)
    settings = "gap_model=agency one_shift_days=missing max_gap_days=2 use_sonar=false"
    output("set", *season, *settings.split(), "first_day=2025-06-30", "last_day=2025-08-15")
    output("fit", *season)

    (row,) = csv.DictReader(output("export", "season", *season, "--species=chinook").splitlines())
    # ADF&G's 2025 estimate and standard error.
    assert float(row["estimate"]) == pytest.approx(1247, rel=0.03)
    assert float(row["se"]) == pytest.approx(174, rel=0.25)
    origin = Fit.objects.get(model="run_timing", species="chinook").output["origin"]
    assert origin + 1 == day_number(datetime.date(2025, 6, 23), 2025)
