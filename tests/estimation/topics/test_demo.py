import datetime
import io

import pytest
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command
from django.utils import timezone

from estimation.engine import recomputing
from estimation.management.commands import demo
from estimation.topics.passage import demo as override
from estimation.topics.passage.tables import DAILY
from estimation.topics.sonar import demo as sonar
from estimation.topics.tower import demo as tower
from fieldforms.models import Season
from fieldforms.models.counts import TowerCount
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.writing import save_record


def run_demo(monkeypatch, *moment, modules=(tower,)):
    """Build the tower river at a UTC moment, and give the logins that were printed."""
    monkeypatch.setattr(timezone, "now", lambda: datetime.datetime(*moment, tzinfo=datetime.UTC))
    monkeypatch.setattr(demo, "modules_of", lambda kind: modules)
    monkeypatch.setattr(tower, "YEARS", tower.YEARS[:2])
    out = io.StringIO()
    call_command("demo", stdout=out)
    return dict(line.split() for line in out.getvalue().splitlines()[1:])


def test_the_demo_is_mid_season_across_new_year_and_keeps_entries(db, monkeypatch):
    first = run_demo(monkeypatch, 2030, 12, 31, 21)
    season = Season.objects.get(year=2030)
    results = recomputing.load(season.pk)
    days = results.rows(DAILY, species="steelhead")
    assert {"tower", "tower_one_shift", "moving_average"} <= {day["method"] for day in days}
    assert (days[-1]["date"], days[-1]["provisional"]) == ("2030-12-31", True)
    assert results.headlines().keys() == {"steelhead", "coho"}
    assert results.headlines()["steelhead"].running
    assert "simulated" in season.station.name

    this_hour = {"site": "tower", "date": "2030-12-31", "hour": 12, "up": {"steelhead": 41}}
    mine = save_record(season=season, actor=COMMAND_LINE, form=TowerCount.form, values=this_hour)
    second = run_demo(monkeypatch, 2031, 1, 2, 21)
    assert TowerCount.counting(season).get(date="2030-12-31", hour=12).pk == mine.id
    assert TowerCount.objects.filter(season=season).count() == (tower.TODAY + 2) * 24 + 12
    assert not season.conflicts.exists()
    assert authenticate(username="crew", password=second["crew"])
    assert not authenticate(username="crew", password=first["crew"])


def test_the_demo_shows_a_day_that_a_biologist_gave_to_the_sonar(db, monkeypatch):
    monkeypatch.setattr(tower, "YEARS", tower.YEARS[:1])
    run_demo(monkeypatch, 2030, 7, 20, 21, modules=(tower, sonar, override))
    days = recomputing.load(Season.objects.get().pk).rows(DAILY, species="chinook")
    (day,) = (day for day in days if day["override_reason"])
    assert day["method"] == "sonar_threshold"
    assert day["estimate"] == day["threshold_estimate"] != day["tower_estimate"] > 0


def test_the_demo_leaves_real_accounts_alone(crew):
    with pytest.raises(CommandError, match="real accounts"):
        call_command("demo")
