"""A GPS fix keeps its digits on every way in and out."""

import pytest

from fieldforms.errors import Refused
from fieldforms.importers.files import Upload
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.running import run_import
from fieldforms.models.asl import Fish

FISH = {"date": "2025-07-14", "species": "chinook"}
FIX = {"latitude": 64.797123, "longitude": -147.198765, "gps_accuracy": 4.5}


def load(text):
    return run_import(
        layout=all_layouts()["fish"],
        files={"file": [Upload("fish.csv", text.encode())]},
        options={"station": "alder", "year": 2025, "event": "sample"},
    ).report


def test_the_api_and_the_pages_give_every_digit(season, enter, api, biologist, client):
    enter("fish", **FISH, **FIX)
    listed = api(biologist).get("/api/v1/stations/alder/seasons/2025/fish/").content.decode()
    client.force_login(biologist)
    page = client.get("/stations/alder/2025/records/fish/").content.decode()
    for text in (listed, page):
        assert "64.797123" in text
        assert "-147.198765" in text


def test_half_a_position_is_refused(season, enter):
    with pytest.raises(Refused, match="both a latitude and a longitude"):
        enter("fish", **FISH, latitude=64.8)


def test_a_file_may_gain_positions_and_a_bad_one_costs_no_fish(season):
    cells = ["64.797,-147.198", "64 47 49 N,147 11 W", "0,0", "64.8,", ","]
    rows = [f"2025-07-14,chinook,{number}" for number in range(len(cells))]
    load("date,species,fish number\n" + "\n".join(rows))
    located = [f"{row},{cell}" for row, cell in zip(rows, cells, strict=True)]
    report = load("date,species,fish number,Lat,Long\n" + "\n".join(located))

    stored = Fish.objects.order_by("fish_number").values_list("latitude", "longitude")
    assert list(stored) == [(64.797, -147.198)] + [(None, None)] * 4
    (note,) = (note for note in report["notes"] if note["title"] == "Position left blank")
    assert len(note["items"]) == 3
