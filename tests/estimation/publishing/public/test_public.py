import datetime
import json

import pytest
from django.test import Client

from estimation.engine import recomputing

PAGE, FEED = "/public/alder/", "/public/alder/counts.json"
SWITCH = "/stations/alder/2025/public-page/"


@pytest.fixture
def switch(biologist):
    client = Client()
    client.force_login(biologist)
    return lambda **form: client.post(SWITCH, form, follow=True)


@pytest.fixture
def counted(season, count_day, configure):
    configure(max_gap_days=0, goals={"chinook": [2850, 5700]})
    count_day("2025-07-01", [1] * 24, comment="Bear on the bank")
    count_day("2025-07-03", [2] * 24)
    recomputing.recompute(season.pk)


def test_a_station_is_private_until_switched_on_and_again_when_off(client, counted, switch):
    def statuses():
        return {client.get(url).status_code for url in (PAGE, FEED)}

    assert statuses() == {404}
    assert client.get(PAGE).content == client.get("/public/nowhere/").content
    assert "The public page is on" in switch(public="on").text
    assert statuses() == {200}
    assert {client.post(url).status_code for url in (PAGE, FEED)} == {405}
    assert "Set to off by biologist" in switch().text
    assert statuses() == {404}


def test_only_a_biologist_switches_it_and_only_for_their_station(
    client, season, crew, outsider, switch
):
    client.force_login(crew)
    assert client.post(SWITCH, {"public": "on"}).status_code == 403
    assert client.get(PAGE).status_code == 404
    switch(public="on")
    assert client.get("/public/birch/").status_code == 404


def test_the_feed_has_the_fish_counts_layout(client, counted, switch, shared_data):
    real = json.loads(next((shared_data / "fish-counts").glob("*.json")).read_text())
    switch(public="on", location_id="77")
    feed = client.get(FEED, {"species": "King"}).json()
    assert (feed["COLUMNS"], feed["STATUS"]) == (real["COLUMNS"], "preliminary")
    assert feed["DATA"][0] == [
        2025,
        "July, 01 2025 00:00:00",
        72,
        410,
        77,
        "Alder River",
        "Chinook",
    ]
    assert list(map(type, feed["DATA"][0])) == list(map(type, real["DATA"][0]))
    assert [row[2] for row in feed["DATA"]] == [72, None, 144]


def test_the_page_shows_daily_results_and_nothing_private(client, counted, switch):
    switch(public="on")
    page = client.get(PAGE).text
    assert "Preliminary" in page
    assert "At least <strong>216</strong>" in " ".join(page.split())
    assert "This total is a minimum." in page
    for private in ("Bear", "biologist", "crew", "2,850", "2850", "/stations/"):
        assert private not in page + client.get(FEED).text


def test_the_day_in_progress_is_not_published(client, season, count_day, switch, monkeypatch):
    noon = datetime.datetime(2025, 7, 2, 12, tzinfo=season.station.zone)
    monkeypatch.setattr(type(season.station), "now", lambda _: noon)
    count_day("2025-07-01", [1] * 24)
    count_day("2025-07-02", [1] * 12)
    recomputing.recompute(season.pk)
    switch(public="on")
    dates = [row[1][:8] for row in client.get(FEED, {"species": "chinook"}).json()["DATA"]]
    assert dates == ["July, 01"]


def test_a_year_without_counts_is_not_found_and_an_empty_station_says_so(client, season, switch):
    switch(public="on")
    assert "No daily counts" in client.get(PAGE).text
    assert client.get(FEED).json()["DATA"] == []
    assert {client.get(FEED, {"year": year}).status_code for year in ("2025", "x")} == {404}
