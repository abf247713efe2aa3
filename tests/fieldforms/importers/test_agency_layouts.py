import json

import pytest

from fieldforms.errors import Refused
from fieldforms.models import Site
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import CwtHead, CwtRecovery, CwtRelease
from fieldforms.models.past_series import PastSeries
from fieldforms.models.surveys import Survey


@pytest.fixture
def scales(enter):
    for column, species in ((1, "chinook"), (2, "chinook"), (2, "chum"), (3, "chinook")):
        enter("fish", date="2025-07-14", species=species, card="007", column=column)


def ages():
    return list(Fish.objects.order_by("entry_order").values_list("age", "age_error"))


def test_ages_find_their_fish_and_the_rest_are_named(load, scales, noted):
    text = "Card,Column,Age\n7,1,13\n7,2,1.4\n7,3,E4\n8,1,1.2\n7,4,3-Jan\n"
    bad = noted(load("ages", text, skip_bad_rows=True), "Bad rows")
    assert "row 3: 2 fish have card “7”, column 2" in bad
    assert "row 5: No fish of Alder River 2025 has card “8”, column 1" in bad
    assert "row 6, column C (Age): “3-Jan” looks like an age that a spreadsheet" in bad
    load("ages", "card,column,age,species\n7,2,0.3,450\n")
    assert ages() == [("1.3", None), (None, None), ("0.3", None), (None, "4")]


def test_two_ages_for_one_fish_are_both_bad(load, scales):
    assert load("ages", "card,column,age\n7,1,1.3\n07,1,1.4\n")["bad_rows"] == 2


def test_an_age_that_a_person_corrected_stands(load, scales, enter):
    load("ages", "card,column,age\n7,1,1.3\n")
    enter("fish", record_id=Fish.objects.get(column=1).id, age="1.4")
    assert load("ages", "card,column,age\n7,1,1.3\n")["records"]["kept"] == 1
    assert ages()[0] == ("1.4", None)


def test_releases_regain_their_zeros_and_tell_strays(load):
    load(
        "rmis-releases",
        "tag_code_or_release_id,species,brood_year,first_release_date,rearing_type,"
        "release_location_name,cwt_1st_mark,cwt_1st_mark_count,non_cwt_1st_mark,"
        "non_cwt_1st_mark_count\n"
        "49901,1,2020,20211003,W,ALDER R 999-01,5000,900,5000,30\n"
        "49902,2,2020,202205,H,CALDER BAY,5500,700,500,8000\n",
    )
    names = ("tag_code", "species", "stage", "tagged", "clipped", "other_stock")
    assert list(CwtRelease.objects.order_by("tag_code").values_list(*names)) == [
        ("049901", "chinook", "fall", 900, 930, False),
        ("049902", "coho", None, 700, 700, True),
    ]


RECOVERIES = (
    "reporting_agency,recovery_id,species,run_year,recovery_date,recovery_location_code,"
    "recorded_mark,tag_status,tag_code,length,length_code\n"
    "ADFG,501,1,2025,20250714,1F1 A,5009,1,49901,800,1\n"
    "ADFG,502,1,2025,20250715,1F1 A,9,2,,700,0\n"
    "ADFG,503,1,2025,202507,1F1 B,5009,1,49902,,\n"
)


def test_recoveries_are_kept_and_give_heads_their_codes(load, enter):
    enter("cwt_head", cinch="501", date="2025-07-14", species="chinook")
    load("rmis-recoveries", RECOVERIES)
    kept = CwtRecovery.objects.order_by("recovery_id").values_list("recovery_date", "recorded_mark")
    assert list(kept) == [("20250714", "5009"), ("20250715", "0009"), ("202507", "5009")]
    heads = CwtHead.objects.order_by("cinch").values_list("tag_status", "tag_code", "length_type")
    assert list(heads.all()) == [("1", "049901", None)]
    load("rmis-recoveries", RECOVERIES, location=["1F1 A"])
    assert list(heads.all()) == [("1", "049901", None), ("2", None, "fork")]


def fish_counts(*rows):
    columns = ["YEAR", "COUNTDATE", "FISHCOUNT", "COUNTLOCATION", "SPECIES"]
    data = [[2020, f"June, {day:02} 2020 00:00:00", n, place, "Chinook"] for day, n, place in rows]
    return json.dumps({"COLUMNS": columns, "DATA": data})


def test_fish_counts_become_history_and_a_null_is_no_zero(load):
    text = fish_counts((4, 0, "Alder"), (5, None, "Alder"), (6, -3, "Alder"), (6, 50, "Birch"))
    with pytest.raises(Refused, match="Alder; Birch"):
        load("fish-counts", text)
    load("fish-counts", text, location="alder", method="sonar")
    days = {"2020-06-04": [0, "sonar"], "2020-06-06": [-3, "sonar"]}
    assert PastSeries.objects.get(species="chinook", year=2020).values == days


@pytest.mark.parametrize("text", ['{"COLUMNS": [', "[1]", '{"COLUMNS": 1, "DATA": []}'])
def test_other_json_is_refused(load, text):
    with pytest.raises(Refused, match=r"not JSON|lacks the COLUMNS"):
        load("fish-counts", text)


SURVEYS = (
    "Year,Day (mm/dd),Survey Type Name,Stream Number,Stream Name,Species Name,Usage Code,"
    "Fish Presence,Live Count,Dead Count\n"
    "2024,10/3,AERIAL,999-10-001,Mill Creek,Coho,3,Not recorded,40,2\n"
    "2025,10/4,FOOT,999-10-001,Mill Creek,Coho,2,Fish present but not counted in Live,0,1\n"
    "2025,10/4,FOOT,999-20-007,Mill Creek,Coho,1,Not recorded,5,\n"
)


def test_surveys_go_to_their_years_and_streams(load):
    load("stream-surveys", SURVEYS, create=True)
    names = ("season__year", "site__stream_code", "date__month", "method", "live", "usable")
    assert list(Survey.objects.order_by("date", "site").values_list(*names)) == [
        (2024, "999-10-001", 10, "plane", 40, True),
        (2025, "999-10-001", 10, "foot", None, False),
        (2025, "999-20-007", 10, "foot", 5, False),
    ]
    assert load("stream-surveys", SURVEYS.replace("40,2", "41,2"))["records"]["changed"] == 1


def test_a_station_takes_only_its_own_streams(load, station):
    with pytest.raises(Refused, match="no survey of this station's streams"):
        load("stream-surveys", SURVEYS)
    Site.objects.create(station=station, code="mill", kind="tributary", stream_code="999-20-007")
    load("stream-surveys", SURVEYS)
    assert [survey.site.code for survey in Survey.objects.all()] == ["mill"]
