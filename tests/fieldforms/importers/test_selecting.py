"""The shared options, and the columns that a layout leaves unread."""

import re

import pytest
from django.core.management import CommandError

from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.surveys import Survey

pytestmark = pytest.mark.one_stack
RIVERS = "Date,River,Species,Length\n2024-07-14,Oak,King,800\n2024-07-14,Ash,coho,610\n"


def fish(*fields):
    return list(Fish.objects.order_by("entry_order").values_list(*fields))


def follow(upriver, command, text, flag, name="table.csv"):
    """Run the command, and then again with the way forward that its refusal names."""
    with pytest.raises(CommandError) as refusal:
        upriver(command, text, name=name)
    advice = re.search(rf"{flag} ('[^']+'|[^\s;,]*[^\s;,.])", str(refusal.value))
    assert advice, refusal.value
    return upriver(f"{command} {advice[0]}", text, name=name)


@pytest.mark.parametrize(
    ("layout", "text", "flag", "added"),
    [
        ("fish", RIVERS, "--where", 1),
        ("fish", RIVERS, "--ignore", 2),
        ("fish", RIVERS, "--column", 2),
        ("fish", "Taken,Species,Sex\n2024-07-14,coho,M\n", "--column", 1),
        ("fish", "2024 coho\nDate,Sex,Length\n2024-07-14,M,600\n", "--species", 1),
        ("fish", "Date,Species,Sex,Sex\n2024-07-14,coho,M,F\n", "--column", 1),
        ("fish", "Date,Species,Sex\n2024-07-14,coho,M\n,coho,F\n", "--fill-down", 2),
        ("fish", "Date,Species,Age\n2024-07-14,coho,32\n", "--age-notation", 1),
        ("fish", "Date,Species,Length\n2024-07-14,coho,24\n", "--length-unit", 1),
        ("fish", "Date,Species,Dir\n2024-07-14,coho,up\n2024-07-14,coho,down\n", "--where", 1),
        ("fish --year 2023", "Date,Species\n2024-07-14,coho\n", "--other-years", 1),
        ("surveys", "Date,Species,Seen\n2024-09-14,coho,40\n", "--column", 1),
        ("surveys", "Datum,Species,Live\n2024-09-14,coho,40\n", "--column", 1),
        (
            "surveys",
            "Date,Species,Stage,Live\n9/14/24,coho,Adult,4\n9/14/24,coho,Jack,2\n",
            "--where",
            1,
        ),
        (
            "tower-counts",
            "date,hour,bank,coho\n2024-07-14,3,left,2\n2024-07-14,3,right,2\n",
            "--ignore",
            1,
        ),
    ],
)
def test_the_way_forward_that_a_refusal_names_works(upriver, layout, text, flag, added):
    assert f" {added} added," in follow(upriver, f"import {layout} --create", text, flag)


def test_species_picks_its_rows_and_lists_the_others(upriver):
    said = upriver("import fish --create --species chinook", RIVERS)
    assert fish("species", "length") == [("chinook", 800)]
    assert "Skipped: of another species (coho) (1)" in said
    assert "River (always “Oak”)" in said
    with pytest.raises(CommandError, match=r"no rows of chum.*King, coho"):
        upriver("import fish --species chum", RIVERS)


def test_a_code_that_could_be_two_species_is_picked_and_named(upriver):
    text = "date,species,length\n2024-07-14,CH,600\n2024-07-14,CO,610\n"
    with pytest.raises(CommandError, match="could be Chinook or chum"):
        upriver("import auto --create", text)
    upriver("import auto --create --where species=CH --species chum", text)
    assert fish("species", "length") == [("chum", 600)]


def test_a_stations_own_rows_are_taken_from_a_file_of_several_rivers(upriver):
    upriver("import fish --create", RIVERS.replace("Ash", "Birch River"))
    assert fish("length") == [(610,)]


def test_where_takes_any_value_of_one_heading_and_needs_every_heading(upriver):
    text = RIVERS + "2024-07-15,Elm,coho,620\n2024-07-16,ash,chum,630\n"
    picks = "--where river=Ash --where River=Elm --where Species=silver"
    upriver(f"import fish --create {picks}", text)
    assert fish("length") == [(610,), (620,)]
    with pytest.raises(CommandError, match=r"No row .* has “Fir” under “River”. It has: "):
        upriver("import fish --where River=Fir", text)


def test_a_value_gives_a_missing_column_and_never_replaces_one(upriver):
    values = "--value date=2024-07-01 --value sex=F --value gear=seine"
    upriver(f"import fish --create --species coho {values}", "sex,length\nM,600\n,610\n")
    assert fish("date__day", "sex", "gear") == [(1, "male", "seine"), (1, "female", "seine")]
    with pytest.raises(CommandError, match="the value given for date: “soon” is not a date"):
        upriver("import fish --species coho --value date=soon", "length\n600\n")


def test_rows_that_are_not_chosen_still_settle_the_order_of_dates(upriver):
    upriver("import fish --create --species coho", "date,species\n7/8/24,coho\n13/8/24,chum\n")
    assert fish("date__month") == [(8,)]


def test_unread_columns_are_listed_with_a_suggestion(upriver):
    said = upriver(
        "import fish --create", "Date,Fish,Lenght,Tag colour,\n2024-07-14,coho,600,red,x\n"
    )
    assert "table.csv: Lenght, Tag colour, column E (no heading)" in said
    assert "--column length=Lenght" in said
    assert "--column 'tag=" not in said


def test_a_share_is_not_read_as_a_count(upriver):
    upriver("import surveys --create", "Date,Species,Live,% Dead\n2024-09-14,coho,40,12\n")
    assert Survey.objects.values_list("dead", "percent_dead").get() == (None, 12)


def test_hourly_rows_by_species_and_direction_make_one_record(upriver):
    rows = [
        "00:00,King,up,3,2",
        "00:00,King,down,1,2",
        "00:00,Grayling,up,5,2",
        "01:00,King,up,none,4.5",
    ]
    text = "Timestamp,Species,Dir,Count,Clarity\n" + "".join(f"2024-07-01 {row}\n" for row in rows)
    upriver("import auto --create", text)
    assert list(TowerCount.objects.order_by("hour").values_list("up", "down", "clarity")) == [
        ({"chinook": 3, "grayling": 5}, {"chinook": 1}, 2),
        ({"chinook": 0}, {}, 5),
    ]


def test_species_over_up_and_down_are_joined_into_headings(upriver):
    text = ",,Chinook,,Sockeye,\nDate,Hour,Up,Down,Up,Down\n7/14/24,0600,3,1,10,0\n"
    upriver("import tower-counts --create", text)
    assert TowerCount.objects.values_list("hour", "up", "down").get() == (
        6,
        {"chinook": 3, "sockeye": 10},
        {"chinook": 1, "sockeye": 0},
    )


def test_what_a_season_would_not_use_is_said_with_a_mend_that_works(upriver):
    upriver("import fish --create", "date,species,mef\n2024-07-01,coho,600\n")
    said = upriver("import fish", "date,species,fork length\n2024-07-02,chum,650\n")
    for mend in re.findall(r"upriver set --station birch (.*)", said):
        upriver(f"set {mend}")
    assert Season.objects.get().protocol == {"species": ["coho", "chum"], "length_type": "fork"}


def test_an_import_that_takes_no_row_fails_and_says_why(upriver):
    with pytest.raises(CommandError, match=r"No row of table.csv holds anything.*no count"):
        upriver("import past-years --create", "year,species,escapement\n2019,coho,NA\n")


def test_reaches_of_two_streams_are_four_sites(upriver):
    rows = (f"10/14/24,{stream},{reach},coho,3\n" for stream in ("Mill", "Bear") for reach in "12")
    upriver("import auto --create", "Date,Stream,Reach,Species,Live Adults\n" + "".join(rows))
    sites = Survey.objects.filter(live=3).values_list("site__name", flat=True)
    assert sorted(sites) == ["Bear 1", "Bear 2", "Mill 1", "Mill 2"]


def test_species_as_people_write_them_and_days_with_no_fish(upriver):
    names = ["Coho jack", "Chinook (King)", "O. keta", "RBT", "Unknown"]
    text = "Day,Tagging Dt,Spp,FL\n" + "".join(f"1,7/14/24,{name},400\n" for name in names)
    upriver("import auto --create", text + "2,7/15/24,none,\nNo fish today,,,\n3,7/17/24,CO,\n")
    species = [code for (code,) in fish("species")]
    assert species == ["coho", "chinook", "chum", "rainbow_trout", "other", "coho"]


def test_marked_at_a_recovery_with_no_tags_is_a_batch_mark(upriver):
    text = "Date,Marked,Length\n8/14/24,Y,700\n8/15/24,N,710\n"
    upriver("import auto --create --species chinook --event recovery", text)
    assert fish("batch_mark") == [("marked",), (None,)]
