"""Chena 2025 through the commands, against ADF&G's own fits of that season."""

import csv
import io

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from estimation.engine import recomputing
from estimation.engine.bayesian import inputs
from estimation.models import Fit
from estimation.topics.fit_log.analysis import FITS, LENGTH_MEANS, MIXTURE, SPECIES_TIMING
from estimation.topics.passage.tables import DAILY, PASSAGE
from estimation.topics.sonar.mixture_days import MIXTURE_DAYS
from fieldforms.models import Season
from fieldforms.models.counts import TowerCount
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.stations import set_role
from fieldforms.services.writing import save_record

SEASON = ["--station", "chena", "--year", "2025"]
HOME = "/stations/chena/2025/"
# Mean, its SE, and the SD of fish.
AGENCY_LENGTHS = {
    ("chinook", "male"): (610, 19.6, 123.7),
    ("chinook", "female"): (761, 14.6, 62.5),
    ("chum", "male"): (571, 8.7, 32.7),
    ("chum", "female"): (550, 6.2, 31.3),
}


def run(*arguments):
    call_command(*map(str, arguments), stdout=io.StringIO(), stderr=io.StringIO())
    return Season.objects.filter(year=2025).first()


@pytest.mark.one_stack
@pytest.mark.timeout(900)
def test_the_sonar_models_of_chena_2025(db, shared_data, client):
    """One test, because its parts share the fits."""
    folder = shared_data / "chena-salcha-2025"
    files = folder / "input"
    sheets = [f"--clarity={files}/ChenaClarity_vis20min.csv"]
    sheets += [f"--counts={s}={files}/Chena{s.title()}_vis20min.csv" for s in ("king", "chum")]
    run("import", "tower", "--create", *SEASON, *sheets)
    banks = ["--bank", "tower-side=towerside", "--bank", "far-side=coachman"]
    run("import", "sonar", "--create", *SEASON, *banks, files / "Chena Sonar Reviewed_2025.csv")
    run("import", "species-counts", "--station", "chena", files / "Chena_historic_2025.csv")
    run("import", "lengths", files / "AllCarcassData_upto2025.csv")
    season = run("fit", *SEASON)

    results = recomputing.load(season.pk)
    assert not results.stale
    check_parameters(results)
    check_the_timing_doubt(results)
    check_days(results, folder / "agency-results" / "ChenaSalcha_ChenaChinook_2025.csv")
    biologist = User.objects.create_user("biologist")
    set_role(station=season.station, user=biologist, role="biologist")
    client.force_login(biologist)
    page = client.get(f"{HOME}days/2025-07-30/").text
    assert "Variance from telling species apart" in page
    assert "Further SE from species timing" in page
    assert "Doubt about timing" in client.get(f"{HOME}models/").text
    check_leaving_out_this_year(client, season)
    check_a_newly_counted_day(client, season)


def check_parameters(results):
    for row in results.rows(LENGTH_MEANS):
        mean, se, sd = AGENCY_LENGTHS[row["species"], row["sex"]]
        assert row["mean"] == pytest.approx(mean, abs=se / 2)
        assert (row["mean_se"], row["sd"]) == pytest.approx((se, sd), rel=0.05)
    assert len(results.rows(LENGTH_MEANS)) == 4
    (timing,) = results.rows(SPECIES_TIMING, year=2025)
    assert timing["intercept"] == pytest.approx(-0.361, abs=0.097 / 2)
    assert timing["slope"] == pytest.approx(-0.134, abs=0.016 / 2)
    chinook, chum = results.rows(MIXTURE, quantity="count")
    assert chinook["mean"] == pytest.approx(278, abs=8)
    assert chinook["sd"] == pytest.approx(12.4, abs=1.5)
    assert chinook["mean"] + chum["mean"] == pytest.approx(1033)


def timing_se(results):
    lower, higher = (
        results.rows(MIXTURE, quantity=f"count_timing_{way}")[0]["mean"]
        for way in ("lower", "higher")
    )
    return (higher - lower) / 2


def check_the_timing_doubt(results):
    (count,) = results.rows(MIXTURE, quantity="count", species="chinook")
    assert timing_se(results) > 2 * count["sd"]
    days = results.rows(DAILY, species="chinook", method="sonar_mixture")
    mixture = {row["date"]: row for row in results.rows(MIXTURE_DAYS, species="chinook")}
    for day in days:
        assert day["sonar_variance"] == mixture[day["date"]]["variance"]
        assert day["se"] > mixture[day["date"]]["timing_se"] > 0
    shared = sum(mixture[day["date"]]["timing_se"] for day in days)
    tower = results.rows(DAILY, species="chinook", method="tower")
    (total,) = results.rows(PASSAGE, species="chinook")
    assert total["variance"] > shared**2 + sum(day["tower_variance"] for day in tower)


def check_days(results, published):
    day = results.rows(DAILY, species="chinook", date="2025-07-30")[0]
    assert (day["method"], day["estimate"]) == ("sonar_mixture", day["sonar_estimate"])
    assert results.rows(DAILY, species="chum", date="2025-07-30")[0]["method"] == "sonar_mixture"

    # The agency expands each period's posterior median.
    season = run("set", *SEASON, "mixture_period_count=median")
    rows = recomputing.recompute(season.pk).rows(MIXTURE_DAYS, species="chinook")
    ours = {row["date"]: row for row in rows if row["variance"] is not None}
    theirs = {row[""]: row for row in csv.DictReader(published.read_text().splitlines())}
    assert len(ours) == 20
    for own, name, tolerance in (
        ("estimate", "sonar_count_expanded", 0.05),
        ("apportionment", "sonar_var_assign_expanded", 0.15),
        ("variance", "sonar_var_total", 0.15),
    ):
        expected = sum(float(theirs[date][name]) for date in ours)
        assert sum(row[own] for row in ours.values()) == pytest.approx(expected, rel=tolerance)


def check_leaving_out_this_year(client, season):
    client.post(f"{HOME}models/years/", {"year": ["2025"], "reason": "Doubtful"})
    run("fit", *SEASON)
    assert Fit.objects.filter(model="length_means").count() == 1
    results = recomputing.load(season.pk)
    (timing,) = results.rows(SPECIES_TIMING, year=2025)
    # With none of its own counts, the year is as uncertain as years are different.
    assert timing["excluded"]
    assert timing["intercept_sd"] > 0.5
    (every,) = results.rows(MIXTURE, quantity="count_with_all_years")
    (count,) = results.rows(MIXTURE, quantity="count", species="chinook")
    assert every["mean"] == pytest.approx(278, abs=8)
    assert abs(count["mean"] - every["mean"]) > 8
    assert abs(count["mean"] - every["mean"]) < 1.96 * timing_se(results)
    assert "With no year left out" in client.get(f"{HOME}models/").text
    for chart in ("length-means", "species-timing", "mixture"):
        assert all(client.get(f"{HOME}charts/{chart}.json").json()["datasets"].values())


def check_a_newly_counted_day(client, season):
    counts = {count.hour: count for count in TowerCount.counting(season).filter(date="2025-07-30")}
    for hour in range(16):
        values = {"net": {"chinook": 1, "chum": 1}, "clarity": 1, "missed": False}
        values |= {"date": "2025-07-30", "hour": hour, "site": "tower"}
        change = {"record_id": counts[hour].pk} if hour in counts else {}
        save_record(
            season=season, actor=COMMAND_LINE, form=TowerCount.form, values=values, **change
        )
    inputs.check(season)
    results = recomputing.recompute(season.pk)
    (day,) = results.rows(DAILY, species="chinook", date="2025-07-30")
    assert (day["method"], day["estimate"]) == ("tower", 72)
    stale = {row["model"]: row["stale"] for row in results.rows(FITS, in_use=True)}
    assert [stale[name] for name in ("length_means", "species_timing", "mixture")] == [0, 1, 1]
    assert results.rows(DAILY, species="chinook", date="2025-07-31")[0]["method"] == "sonar_mixture"
    assert "Species mixture: the fit in use is stale" in client.get(HOME).text
