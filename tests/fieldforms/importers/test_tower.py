import io

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from fieldforms.models import Season, Station, Version
from fieldforms.models.counts import TowerCount, net_passage
from fieldforms.models.imports import Import
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.tower import TowerSettings

HEADINGS = "Day,Shift,Period 1,2,3,4,5,6,7,8\n"
CLARITY = HEADINGS + "14-Jul,1,,,,,,,,\n14-Jul,2,1,2,3,4,-1,,,\n"
CHINOOK = HEADINGS + "14-Jul,1,,,,,,,,\n14-Jul,2,3,,-1,2,,5,,\n"
CHUM = HEADINGS + "14-Jul,1,,,,,,,,\n14-Jul,2,,7,,,,,,\n"


@pytest.fixture
def run(db, tmp_path):
    """Imports sheets given as text, and returns what the command said."""

    def run(*flags, **sheets):
        arguments = ["tower", "--station", "alder", "--year", "2025", *flags]
        for name, text in sheets.items():
            path = tmp_path / f"{name}.csv"
            path.write_text(text)
            arguments += (
                ["--clarity", path] if name == "clarity" else ["--counts", f"{name}={path}"]
            )
        return command(*arguments)

    return run


def command(*arguments):
    said, printed = io.StringIO(), io.StringIO()
    call_command("import", *map(str, arguments), stderr=said, stdout=printed)
    assert not printed.getvalue()
    return said.getvalue()


def hours():
    return {
        record.hour: (net_passage(vars(record)), "missed" if record.missed else record.clarity)
        for record in TowerCount.counting(Season.objects.get())
    }


def undo(number=0):
    return command("undo", Import.objects.order_by("at")[number].id)


def correct(enter, hour, **values):
    enter("tower_count", record_id=TowerCount.objects.get(hour=hour).id, **values)


def test_sheets_follow_the_agencys_rules_and_the_report_lists_those_cells(season, run):
    said = run(clarity=CLARITY, king=CHINOOK)
    assert hours() == {
        8: ({"chinook": 3}, 1),
        9: ({"chinook": 0}, 2),
        10: ({"chinook": -1}, 3),
        11: ({"chinook": 2}, 4),
        12: ({}, "missed"),
        13: ({"chinook": 5}, None),
    }
    assert not any(record.up or record.down for record in TowerCount.objects.all())
    assert "read as zero (1)\n  king.csv, row 3, column D (2): 2025-07-14 09:00" in said
    assert "left out of the estimates (1)\n  king.csv, row 3, column F (4)" in said
    assert "no clarity, kept (1)\n  king.csv, row 3, column H (6)" in said
    assert "king.csv: 3 rows (1 added, 2 skipped)" in said


def test_importing_again_changes_nothing_even_when_saved_differently(season, run):
    run(clarity=CLARITY, chinook=CHINOOK)
    revision = Season.objects.get().revision
    resaved = CHINOOK.replace(",", ";").replace("14-Jul", "7/14/2025")
    assert "6 unchanged" in run(clarity=CLARITY, king=resaved)
    assert Season.objects.get().revision == revision


def test_a_later_species_is_read_against_the_stored_clarity(season, run):
    run(clarity=CLARITY, chinook=CHINOOK)
    run(chum=CHUM)
    later = hours()
    assert later[8] == ({"chinook": 3, "chum": 0}, 1)
    assert "0 added, 0 changed" in run(clarity=CLARITY, chinook=CHINOOK, chum=CHUM)


def test_without_clarity_a_blank_is_not_a_zero(season, run):
    assert "read as not counted" in run(chum=CHUM)
    assert hours() == {9: ({"chum": 7}, None)}


def test_a_revised_sheet_replaces_imported_values_but_not_corrections(season, run, enter):
    run(clarity=CLARITY, chinook=CHINOOK)
    correct(enter, 8, net={"chinook": 30})
    correct(enter, 10, voided=True)
    said = run(clarity=CLARITY, chinook=CHINOOK.replace(",,5,", ",,6,"), chum=CHUM)
    assert (hours()[8][0], hours()[13][0]) == ({"chinook": 30, "chum": 0}, {"chinook": 6})
    assert 10 not in hours()
    assert "chinook 30 stored, 3 in the file" in said
    assert "chinook 5 stored, 6 in the file" in said
    assert "was voided after it was imported" in said


def test_an_imported_hour_that_a_person_split_into_up_and_down_is_theirs(season, run, enter):
    run(chinook=CHINOOK)
    correct(enter, 8, up={"chinook": 4}, down={"chinook": 1}, net=None)
    assert "1 kept" in run(chinook=CHINOOK.replace("Jul,2,3", "Jul,2,9"))
    assert hours()[8][0] == {"chinook": 3}


def test_a_crews_hour_is_neither_doubled_nor_overwritten(season, run, enter):
    enter(
        "tower_count", date="2025-07-14", hour=8, up={"chinook": 4}, down={"chinook": 1}, clarity=1
    )
    enter("tower_count", date="2025-07-14", hour=12, up={"chinook": 9})
    assert "1 unchanged, 4 added, 0 changed, 1 kept" in run(clarity=CLARITY, chinook=CHINOOK)
    assert TowerCount.objects.count() == 6
    assert hours()[12] == ({"chinook": 9}, None)


def test_a_bad_row_stops_everything_unless_it_is_skipped_with_its_whole_shift(season, run):
    sheets = {
        "clarity": CLARITY + "15-Jul,1,9,,,,,,,\n",
        "chinook": CHINOOK + "15-Jul,1,4,,,,,,,\n",
    }
    with pytest.raises(CommandError, match="Nothing was imported"):
        run(**sheets)
    assert not Version.objects.exists()
    assert not Import.objects.exists()
    said = run("--skip-bad-rows", **sheets)
    assert "clarity.csv, row 4, column C (Period 1): “9” is not a clarity" in said
    assert min(hours()) == 8


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("7/15/2024,1,1", "“7/15/2024” is not in the 2025 season"),
        ("15-Jul,4,1", "“4” is not between 1 and 3"),
        ("15-Jul,1,1.5", "“1.5” is not a whole number"),
        (",1,1", "The day is missing"),
        ("14-Jul,2,8", "is also in row 3, with other values"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(season, run, row, cause):
    assert cause in run("--skip-bad-rows", chinook=CHINOOK + row)


def test_create_makes_what_is_missing_and_a_dry_run_stores_none_of_it(run):
    with pytest.raises(CommandError, match=r"no station “alder”.*--create"):
        run(coho=CHINOOK)
    assert "4 added" in run("--create", "--dry-run", coho=CHINOOK)
    assert not Station.objects.exists()
    run("--create", coho=CHINOOK)
    assert SeasonSettings.of(Season.objects.get()).species == ("coho",)
    with pytest.raises(CommandError, match="“chum” is not a species of"):
        run(chum=CHUM)
    run("--create", chum=CHUM)
    assert SeasonSettings.of(Season.objects.get()).species == ("coho", "chum")


def test_a_new_season_takes_the_sheets_shifts_and_a_day_may_be_written_once(run):
    headings = ",".join(map(str, range(1, 13)))
    run("--create", coho=f"Date,Shift,{headings}\n14-Jul,I,1\n,II,,2\n")
    assert TowerSettings.of(Season.objects.get()).shift_hours == 12
    assert set(hours()) == {0, 13}


def test_a_sheet_that_lost_columns_is_refused(season, run):
    with pytest.raises(CommandError, match="has 6 periods in a shift"):
        run(chinook="Day,Shift,1,2,3,4,5,6\n14-Jul,2,1,1,1,1,1,1\n")


def test_a_workbooks_sheets_are_found_by_title_or_named(season, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "tower.xlsx"
    for title, text in {"King counts": CHINOOK, "Water clarity": CLARITY, "B": CHUM}.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)
    counts = ["--counts", f"chinook={path}", "--counts", f"chum={path}#B"]
    command("tower", "--station", "alder", "--year", 2025, "--clarity", path, *counts)
    assert hours()[9] == ({"chinook": 0, "chum": 7}, 2)


def test_undo_goes_back_in_order_and_leaves_what_a_person_changed(season, run, enter):
    run(clarity=CLARITY, chinook=CHINOOK)
    first = hours()
    run(chum=CHUM)
    with pytest.raises(CommandError, match=r"A later import \(chum.csv\)"):
        undo(0)
    undo(1)
    assert hours() == first
    correct(enter, 8, net={"chinook": 30})
    assert "hour 8" in undo(0)
    assert hours() == {8: ({"chinook": 30}, 1)}
    with pytest.raises(CommandError, match="already been undone"):
        undo(0)


def test_an_undone_import_leaves_nothing_behind_for_the_next(season, run):
    run(clarity=CLARITY, chinook=CHINOOK)
    undo()
    assert "1 added" in run(chum=CHUM)
    assert hours() == {9: ({"chum": 7}, None)}


def test_the_agencys_expansion_sheet_reads_as_its_count_sheet(season, shared_data):
    folder = shared_data / "chena-salcha-2025" / "input"
    place = ["tower", "--station", "alder", "--year", 2025]
    place += ["--clarity", folder / "SalchaClarity_vis20min.csv", "--counts"]
    assert "1,056 added" in command(*place, f"chinook={folder / 'SalchaKing_vis20min.csv'}")
    assert "1,056 unchanged" in command(*place, f"king={folder / 'SalchaKing_expansionsheet.csv'}")
