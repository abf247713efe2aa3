import csv
import datetime

import pytest
from django.utils import timezone
from lxml import html

from estimation.engine import recomputing
from estimation.publishing.region import pages
from estimation.publishing.region.table import sparkline
from fieldforms.models import Season, Station
from fieldforms.services import stations
from tests.support.runs import store_history

NOW = datetime.datetime(2025, 7, 11, 20, tzinfo=datetime.UTC)


@pytest.fixture
def region(season, count_day, configure, manager, outsider, client, monkeypatch):
    """Alder is ten days into a run like its past ones. Two other rivers have no counts."""
    monkeypatch.setattr(timezone, "now", lambda: NOW)
    configure(goals="chinook:5000-9000")
    usual = [72 * min(day, 20 - day) for day in range(21)]
    past = {year: {122 + d: fish for d, fish in enumerate(usual)} for year in range(2019, 2023)}
    store_history(season.station, past)
    for day in range(1, 11):
        count_day(f"2025-07-{day:02}", [day - 1] * 24)
    recomputing.recompute(season.pk)
    for code, name in (("aspen", "=Aspen <b>Creek</b>"), ("zinc", "Zinc Creek")):
        other = stations.create_station(code=code, name=name)
        stations.create_season(station=other, year=2025)
        stations.set_role(station=other, user=manager, role="manager")
    Station.objects.filter(code__in=("alder", "zinc")).update(area="Yukon")
    client.force_login(manager)


def listed(client, query=""):
    page = html.fromstring(client.get(f"/?view=table{query}").text)
    return [each.text_content().split()[0] for each in page.xpath("//tbody//th")]


def test_the_download_has_each_rivers_total_chance_and_past(region, client):
    rows = list(csv.DictReader(client.get("/rivers.csv").text.splitlines()))
    assert {row["station"] for row in rows} == {"alder", "aspen", "zinc"}
    alder = next(row for row in rows if row["species"] == "chinook")
    assert (alder["area"], alder["estimate"], alder["trust"]) == ("Yukon", "3240.0", "so_far")
    assert (float(alder["usual"]), alder["past_years"]) == (3240, "4")
    assert float(alder["chance"]) > 0.8
    assert next(row["river"] for row in rows if row["station"] == "aspen").startswith("'=")
    assert client.get("/rivers.xlsx").content.startswith(b"PK")


def test_a_silent_river_comes_first_and_columns_sort_within_areas(region, season, client):
    assert listed(client) == ["No", "=Aspen", "Yukon", "Alder", "Alder", "Zinc"]
    assert listed(client, "&sort=-river") == ["Yukon", "Zinc", "Alder", "Alder", "No", "=Aspen"]
    Season.objects.filter(pk=season.pk).update(last_entry_at=NOW - datetime.timedelta(hours=30))
    assert listed(client)[:2] == ["Yukon", "Alder"]
    page = client.get("/?view=table").text
    assert ("Silent" in page, "30 h" in page, "<b>" in page) == (True, True, False)


def test_many_rivers_get_the_table_in_as_many_queries_as_a_few(
    region, client, monkeypatch, django_assert_max_num_queries
):
    assert 'class="region"' not in client.get("/").text
    monkeypatch.setattr(pages, "MOST_CARDS", 2)
    with django_assert_max_num_queries(14):
        assert 'class="region"' in client.get("/").text


def test_a_sparkline_breaks_at_a_day_with_no_estimate():
    assert sparkline([0, 10, None, 5, -3]) == "M0 24h0L25 0M75 12h0L100 24"
