import datetime

import pytest

from estimation.engine import recomputing, sweeping, tasks
from estimation.engine.results import Results
from fieldforms.definitions import FORMS
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.stations import create_season
from fieldforms.services.writing import save_record


@pytest.fixture(autouse=True)
def messages_run_at_once(monkeypatch):
    for task in (tasks.recompute, tasks.recompute_other, tasks.sweep_seasons):
        monkeypatch.setattr(task, "delay", task)
    monkeypatch.setattr(sweeping, "BUSY", datetime.timedelta(0))


def count(season, hour=0):
    values = {"date": f"{season.year}-07-14", "hour": hour, "up": {"chinook": 4}}
    save_record(season=season, actor=COMMAND_LINE, form=FORMS["tower_count"], values=values)


def test_a_sweep_repairs_every_season_and_then_passes_over_them(station, monkeypatch):
    monkeypatch.setattr(tasks, "SEASONS_AT_A_TIME", 2)
    seasons = [create_season(station=station, year=year) for year in (2021, 2022, 2023)]
    for season in seasons:
        count(season)
    for _ in range(3):
        tasks.sweep()
    assert not any(Results(season).stale for season in seasons)
    assert sweeping.unsettled() == []

    count(seasons[0], hour=1)
    assert sweeping.unsettled()[0][0] == seasons[0].pk
    tasks.sweep()
    assert not Results(seasons[0]).stale


def test_the_rest_of_a_burst_costs_no_query(season, django_assert_num_queries):
    for hour in range(3):
        count(season, hour)
    tasks.recompute(season.pk, str(season.epoch), 1)
    with django_assert_num_queries(0):
        tasks.recompute(season.pk, str(season.epoch), 3)
    count(season, 3)
    tasks.recompute(season.pk, str(season.epoch), 4)
    assert not Results(season).stale


def test_a_count_this_year_leaves_earlier_years_current(station):
    earlier, present = (create_season(station=station, year=year) for year in (2021, 2022))
    for season in (earlier, present, earlier):
        count(season, season.revision)
        recomputing.recompute(season.pk)
    count(present, 9)
    recomputing.recompute(present.pk)
    assert not recomputing.load(earlier.pk).inputs_changed(
        recomputing.registry.analyses()["past_runs"]
    )
