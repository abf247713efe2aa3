"""Imported history, and seasons joining it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from estimation.topics.history import past
from estimation.topics.sonar.species import past_frames
from fieldforms.models import Season
from fieldforms.models.imports import Draft, Import
from fieldforms.models.past_series import PastSeries

HOME = "/stations/alder/2025/"
ESTIMATES = """Alder River Chinook,,,,
,2024,,2025,
Date,Daily,Cum,Daily,Cum
1-Jul,12,v,500,v
2-Jul,30,0,600,s
3-Jul,-3,n,,0
"""
COUNTS = "day,chinook,chum,year,julian\n1-Jul,4,,2024,182\n1-Jul,9,2,2025,182\n"
LENGTHS = """Sex ,Length ,year,river,species
male,700,2025,Alder,Chinook
UNK,810,2025,ALDER RIVER,Chinook
female,--,2025,Alder,Chinook
female,555,1990,Birch,Chum
"""


@pytest.fixture
def load(season, tmp_path):
    def load(layout, text):
        (path := tmp_path / "past.csv").write_text(text)
        station = [] if layout == "lengths" else ["--station", "alder"]
        species = ["--species", "king"] if layout == "history" else []
        call_command("import", layout, *station, *species, str(path))
        return str(Import.objects.first().id)

    return load


def chinook(station):
    return {
        day: (estimate, method)
        for part in past.days(station, refresh=True)
        for day, (estimate, method) in part.values.items()
        if part.species == "chinook" and method != past.INTERPOLATED
    }


def test_a_seasons_observed_days_displace_the_imported_ones(load, station, count_day, enter):
    load("history", ESTIMATES)
    load("species-counts", COUNTS)
    count_day("2025-07-01", [1] * 24)
    count_day("2025-07-04", [2] * 24)
    assert chinook(station) == {
        "2024-07-01": (12, "visual"),
        "2024-07-03": (-3, "undocumented"),
        "2025-07-01": (72, "visual"),
        "2025-07-02": (600, "sonar"),
        "2025-07-04": (144, "visual"),
    }
    assert list(past_frames.species_counts(station).query("species == 'chinook'")["count"]) == [
        4,
        24,
        48,
    ]
    enter("day_override", date="2025-07-01", species="chinook", method="none", reason="Glare")
    assert "2025-07-01" not in chinook(station)
    assert Season.objects.count() == 1


def test_imports_are_versioned_and_undone_newest_first(load, station, season):
    first = load("history", ESTIMATES)
    before = chinook(station)
    load("history", ESTIMATES)
    assert PastSeries.objects.count() == 2
    second = load("history", "date,estimate,method\n2024-07-01,15,v\n")
    assert chinook(station) == before | {"2024-07-01": (15, "visual")}
    with pytest.raises(CommandError, match="Undo that first"):
        call_command("import", "undo", first)
    season.refresh_from_db()
    call_command("import", "undo", second)
    assert chinook(station) == before
    assert Season.objects.get().input_revisions["history"] > season.input_revisions["history"]
    call_command("import", "undo", first)
    assert chinook(station) == {}


@pytest.mark.parametrize("row", ["4-Jul,many,v,,", "4-Jul,3,x,,", "1-Jul,13,v,,", "29-Feb,,,1,v"])
def test_one_bad_row_stores_no_history(load, row):
    with pytest.raises(CommandError, match="Nothing was imported"):
        load("history", ESTIMATES + row)
    assert not PastSeries.objects.exists()


def test_of_two_samples_of_a_year_the_larger_stands_alone(load, season, enter):
    load("lengths", LENGTHS)
    fish = {"date": "2025-08-01", "species": "chinook", "sex": "female"}
    enter("fish", **fish, length=900, tag="7")
    enter("fish", **fish, length=905, tag="007")
    enter("fish", **fish, length=990, length_type="fork")
    assert list(past_frames.length_samples(season).length) == [700, 810]
    enter("fish", **fish, length=910)
    assert list(past_frames.length_samples(season).length) == [900, 910]


def test_fish_of_two_species_with_one_tag_number_are_both_in_the_lengths(season, enter):
    for species, length in (("chinook", 900), ("chum", 600)):
        enter("fish", date="2025-08-01", species=species, length=length, tag="7")
    assert list(past_frames.length_samples(season).length) == [900, 600]


def test_a_setting_names_the_river_whose_lengths_are_used(load, season, configure):
    load("lengths", LENGTHS)
    configure(length_river="Birch River")
    assert list(past_frames.length_samples(season).length) == [555]


def test_the_page_will_not_change_another_stations_lengths(client, season, biologist, outsider):
    client.force_login(biologist)
    file = SimpleUploadedFile("all.csv", LENGTHS.encode())
    client.post(f"{HOME}imports/new/lengths/", {"file": file})
    assert "Birch, a station where you are not a biologist" in Draft.objects.get().refusal
    assert not PastSeries.objects.exists()


def test_the_page_shows_each_years_source_and_leads_to_its_undo(load, client, biologist, station):
    report = f"{HOME}imports/{load('history', ESTIMATES)}/"
    client.force_login(biologist)
    page = client.get(f"{HOME}history/")
    years = [(row["year"], row["observed"], row["interpolated"]) for row in page.context["years"]]
    assert years == [(2025, 2, 0), (2024, 2, 1)]
    assert report in page.text
    client.post(report)
    assert chinook(station) == {}
