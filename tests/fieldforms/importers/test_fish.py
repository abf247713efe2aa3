import csv
from collections import Counter

import pytest
from django.core.management import call_command

from fieldforms.errors import Refused
from fieldforms.importers import fish_cells
from fieldforms.importers.files import Upload
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.running import run_import
from fieldforms.models.asl import Fish

TWINS = "date,species,sex,length,section\n" + "2025-07-20,King,F,800,Lower\n" * 2


def load(text, **options):
    return run_import(
        layout=all_layouts()["fish"],
        files={"file": [Upload("fish.csv", text.encode())]},
        options={"station": "alder", "year": 2025, "create": True, "event": "marking"} | options,
    ).report


def stored(*fields):
    return list(Fish.objects.order_by("season__year", "entry_order").values_list(*fields))


def test_identical_rows_are_two_fish_once_in_each_event(season):
    assert load(TWINS)["records"]["added"] == 2
    assert load(TWINS)["records"] == {"added": 0, "changed": 0, "unchanged": 2, "kept": 0}
    assert load(TWINS, event="recovery")["records"]["added"] == 2
    assert set(stored("site__code", "site__kind")) == {("lower", "section")}


def test_a_missing_section_needs_create(season):
    with pytest.raises(Refused, match=r"Lower.*--create"):
        load(TWINS, create=False)


def test_agency_headings_and_codes_are_read(season):
    load(
        "Date,Species,Sex,MEF (cm),Card #,Scale #,Age FW,Age SW,AEC,Gear type,Tag #,LAA,Fate\n"
        "9-Aug,410,2,80.5,1,2,1,3,,Dip net,0123,x,Released alive\n"
        "9-Aug,410,-1,0,1,3,,3,3,Spear,none,,mort\n"
    )
    fields = ("sex", "length", "length_type", "column", "age", "age_error", "gear", "tag", "fate")
    assert stored(*fields, "axillary_clip") == [
        ("female", 805, "mef", 2, "1.3", None, "dip_net", "0123", "released", True),
        ("unknown", None, None, 3, None, "3", "other", None, "died", None),
    ]


def test_ages_that_come_later_go_to_the_same_fish(season):
    sheet = "date,species,card,column,age\n2025-07-20,chinook,1,1,{}\n"
    load(sheet.format(""))
    load(sheet.format("1.4"))
    assert stored("age") == [("1.4",)]


def test_recapture_on_a_recovery_sheet_can_mean_marked(season):
    rows = "2025-08-01,chinook,17,Y\n2025-08-01,chinook,lost,Y\n2025-08-01,chinook,,N\n"
    load("date,species,tag,recapture\n" + rows, event="recovery")
    assert stored("recapture", "upper_punch") == [(False, None), (False, True), (False, None)]


@pytest.mark.parametrize(
    ("text", "age"), [("13", "1.3"), ("1,30", "1.3"), (".3", "0.3"), ("1.3999999999", "1.4")]
)
def test_an_age_that_is_certain_is_recovered(text, age):
    assert fish_cells.age(text) == {"age": age}


@pytest.mark.parametrize(("text", "cause"), [("3", "could be 3.0"), ("01-Mar", "into a date")])
def test_a_doubtful_age_names_its_place_and_cause(season, text, cause):
    report = load(f"date,species,age\n2025-07-20,chinook,{text}\n2025-07-20,chinook,E4\n")
    assert "row 2, column C" in report["notes"][0]["items"][0]
    assert cause in report["notes"][0]["items"][0]
    assert not stored("age")


def test_a_tag_in_exponent_notation_is_read_only_if_no_digit_is_lost():
    assert fish_cells.tag("1.240E+02") == {"tag": "124"}
    with pytest.raises(ValueError, match="rounded"):
        fish_cells.tag("9.85E+14")


def test_other_years_are_listed_or_go_to_their_own_seasons(season):
    sheet = "date,species\n2024-07-20,chinook\n2025-07-20,chinook\n"
    assert "Skipped: dated 2024, not 2025" in [note["title"] for note in load(sheet)["notes"]]
    assert stored("season__year") == [(2025,)]
    with pytest.raises(Refused, match=r"no fish of 2023. Its years are 2024, 2025"):
        load(sheet, year=2023)
    load(sheet, year=None)
    assert stored("season__year") == [(2024,), (2025,)]


def test_a_year_of_the_eagle_file_agrees_with_a_direct_tabulation(db, shared_data):
    path = shared_data / "asl" / "aslEagle.csv"
    call_command("import", "fish", "--station=eagle", "--year=2005", "--create", str(path))
    sexes = {"1": "male", "2": "female", "-1": "unknown"}
    with path.open() as file:
        rows = [row for row in csv.DictReader(file) if row["sampleYear"] == "2005"]
    expected = Counter((sexes[row["sexID"]], row["totalAge"] or None) for row in rows)
    assert Counter(stored("sex", "age")) == expected
