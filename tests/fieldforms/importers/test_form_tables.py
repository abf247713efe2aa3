import csv
import io

import openpyxl
import pytest
from django.core.management import call_command

from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.importers.blanks import blank_csv, blank_workbook
from fieldforms.importers.cells import plain_number, tag_code
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.undoing import undo_import
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.cwt import CwtHead
from fieldforms.models.imports import Import
from fieldforms.models.setnet import NetSet
from fieldforms.models.surveys import Survey

EXAMPLES = {"date": "2025-07-14", "time": "09:40", "species": "King", "tag_code": "04-38-03"}
HEADS = "cinch,date,species,length,tag code\n"


def example(field):
    described = field.kind.describe()
    if described["kind"] == "choice":
        return described["choices"][0]["label"]
    return EXAMPLES.get(described["kind"]) or max(described.get("min", 0), 1)


@pytest.mark.parametrize("form", FORMS.values(), ids=lambda form: form.name)
def test_each_form_reads_its_own_filled_template(form, load, season):
    layout = all_layouts()[form.route]
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(layout, ["chinook"])))
    fields = layout.template(["chinook"])
    book["Data"].append([example(f) if f.required or "count" in f.name else None for f in fields])
    assert [row[0].value for row in book["Columns"]][1:] == [field.name for field in fields]
    book.save(content := io.BytesIO())
    assert load(form.route, content.getvalue(), create=True)["records"]["added"] == 1
    assert form.model.counting(season).count() == 1
    assert load(form.route, content.getvalue())["records"]["unchanged"] == 1


def test_a_template_types_ages_and_tags_as_text():
    layout = all_layouts()["fish"]
    sheet = openpyxl.load_workbook(io.BytesIO(blank_workbook(layout, [])))["Data"]
    formats = {c.value: sheet.column_dimensions[c.column_letter].number_format for c in sheet[1]}
    assert [formats[name] for name in ("age", "tag", "length")] == ["@", "@", "General"]
    assert blank_csv(layout, []).decode("utf-8-sig").strip().split(",") == list(formats)


def test_labels_units_and_species_names_serve_as_headings(load):
    text = "Net site;Day;Start;King;Water temperature (°C)\nEddy;14-Jul;9:40 PM;3;7,5\n"
    load("net-sets", text, create=True)
    found = NetSet.objects.get()
    assert (found.site.code, str(found.date), found.start_time.hour) == ("eddy", "2025-07-14", 21)
    assert (found.catch, found.water_temperature) == ({"chinook": 3}, 7.5)


def test_a_row_of_units_and_a_fields_own_unit_in_a_cell_are_passed_over(load, noted):
    text = "site,date,species,method,count,percent counted\n,,,-,(fish),%\n"
    row = "Eddy,2025-08-07,Coho.,foot,12,92.5 %\n"
    assert load("surveys", text + row.replace("%", "ft"), create=True)["bad_rows"] == 1
    assert noted(load("surveys", text + row, create=True), "Skipped: units")
    assert Survey.objects.values_list("species", "percent_counted").get() == ("coho", 92.5)


@pytest.mark.parametrize(("stored", "style"), [(0.57, "0%"), (0.57, "0.0%"), (57, '0"%"')])
def test_a_workbooks_percentage_is_read_as_it_is_shown(load, stored, style):
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["site", "date", "species", "method", "count", "percent counted"])
    sheet.append(["Eddy", "2025-08-07", "coho", "foot", 12, stored])
    sheet["F2"].number_format = style
    book.save(content := io.BytesIO())
    load("surveys", content.getvalue(), create=True)
    assert Survey.objects.values_list("count", "percent_counted").get() == (12, 57)


def test_the_command_takes_a_column_from_the_heading_named(season, tmp_path):
    (path := tmp_path / "heads.csv").write_text("strap,date,species,length\n7,2025-07-14,coho,9\n")
    command = ("import", "cwt-heads", "--station", "alder", str(path))
    call_command(*command, "--column", "cinch=Strap", "--column", "length=")
    assert list(CwtHead.objects.values_list("cinch", "length")) == [("7", None)]


def test_a_mapping_that_fits_nothing_is_refused(load):
    with pytest.raises(Refused, match="“colour” is not a column of this layout"):
        load("cwt-heads", HEADS, columns={"colour": "cinch"})
    with pytest.raises(Refused, match="no column headed “MEF”"):
        load("cwt-heads", HEADS, columns={"length": "MEF"})


@pytest.mark.parametrize(("layout", "model"), [("cwt-heads", CwtHead), ("fish", Fish)])
def test_short_lengths_need_their_unit(load, layout, model):
    text = HEADS + "7,2025-07-14,coho,64.5,\n"
    with pytest.raises(Refused, match="could be in cm or in mm"):
        load(layout, text)
    load(layout, text, length_unit="cm")
    assert load(layout, text.replace("length", "length (cm)"))["records"]["unchanged"] == 1
    assert model.objects.get().length == 645


def test_the_labs_codes_reach_the_heads_that_crew_entered(load, enter):
    enter("cwt_head", cinch="0012", date="2025-07-14", species="coho")
    load("cwt-heads", HEADS + "12,2025-07-14,coho,,43803\n")
    assert list(CwtHead.objects.values_list("cinch", "tag_code")) == [("0012", "043803")]


@pytest.mark.parametrize("cell", ["4/12/1982", "1982-04-12", "4/12/82", "12-Apr-82"])
def test_a_tag_code_turned_into_a_date_needs_one_matching_release(cell):
    assert tag_code(cell, {"041282", "043803"}) == "041282"
    for released in (set(), {"041282", "120482"}):
        with pytest.raises(ValueError, match="turned into a date, perhaps 041282 or 120482"):
            tag_code(cell, released)


@pytest.mark.parametrize("cell", ["500120", "500,120", "500 120", "500120.0", "5.00120E+05"])
def test_a_number_that_is_a_code_loses_its_formatting(cell):
    assert plain_number(cell) == "500120"


def test_a_rounded_code_is_not_guessed():
    with pytest.raises(ValueError, match="rounded"):
        plain_number("5.00E+05")


def sheet(entry, **cells):
    """The entry as a row of an exported table."""
    row = {"record_id": entry.id, "record_version": entry.version, "record_state": "active"}
    for name, value in entry.values.items():
        counts = value.items() if isinstance(value, dict) else ()
        row |= {f"{name}_{species}": count for species, count in counts}
        row |= {} if isinstance(value, dict) else {name: value}
    csv.writer(text := io.StringIO()).writerows(zip(*(row | cells).items(), strict=True))
    return text.getvalue()


@pytest.fixture
def count(enter):
    values = {"up": {"chinook": 4, "chum": 0}, "clarity": 2, "comment": "=high water"}
    return enter("tower_count", date="2025-07-14", hour=3, **values)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_exported_tables_read_back_unchanged(suffix, load, count, enter, noted, tmp_path):
    texts = {"tag": "-0012", "age": "1.0", "crew": "'=Zoë", "comment": "one\n@two", "card": "NA"}
    enter("fish", date="2025-07-14", time="09:40", species="chinook", mesh=7.25, **texts)
    for table in ("tower-counts", "fish"):
        path = tmp_path / f"{table}.{suffix}"
        place = ("--station", "alder", "--year", "2025")
        call_command("export", table, *place, "--format", suffix, "--output", str(path))
        report = load(table, path.read_bytes())
        assert report["records"] == {"added": 0, "changed": 0, "unchanged": 1, "kept": 0}
        assert not noted(report, "Columns not read")


def test_an_edited_export_corrects_its_record_and_can_be_undone(load, count):
    guarded = {"comment": "'=high water"}
    assert load("tower-counts", sheet(count, **guarded))["records"]["unchanged"] == 1
    edited = sheet(count, hour=5, up_chinook=6, up_chum="", clarity="", **guarded)
    assert load("tower-counts", edited)["records"]["changed"] == 1
    stored = TowerCount.objects.values_list("id", "hour", "up", "clarity", "comment")
    assert stored.get() == (count.id, 5, {"chinook": 6}, None, "=high water")
    undo_import(import_id=Import.objects.first().id)
    assert stored.get() == (count.id, 3, {"chinook": 4, "chum": 0}, 2, "=high water")


def test_an_export_never_undoes_a_later_correction(load, count, enter, noted):
    enter("tower_count", record_id=count.id, up={"chinook": 9})
    load("tower-counts", sheet(count, clarity=3))
    report = load("tower-counts", sheet(count, up_chinook=6))
    assert "chinook 9 stored, 6 in the file" in noted(report, "Left alone")
    enter("tower_count", record_id=count.id, clarity=2)
    assert load("tower-counts", sheet(count, clarity=3))["records"]["kept"] == 1
    assert TowerCount.objects.values_list("up", "clarity").get() == ({"chinook": 9, "chum": 0}, 2)


def test_an_export_may_void_a_record_but_not_move_it_onto_another(load, count, enter, season):
    enter("tower_count", date="2025-07-14", hour=4)
    assert load("tower-counts", sheet(count, hour=4))["bad_rows"] == 1
    load("tower-counts", sheet(count, record_state="voided"))
    assert [each.hour for each in TowerCount.counting(season)] == [4]


def test_undoing_brings_back_what_the_import_voided_but_not_what_a_person_did(
    load, count, enter, season
):
    load("tower-counts", sheet(count, record_state="voided", clarity=3))
    undo_import(import_id=Import.objects.first().id)
    assert [each.clarity for each in TowerCount.counting(season)] == [2]

    other = enter("tower_count", date="2025-07-14", hour=4)
    load("tower-counts", sheet(other, record_state="voided"))
    for voided in (False, True):
        enter("tower_count", record_id=other.id, voided=voided)
    undo_import(import_id=Import.objects.first().id)
    assert [each.hour for each in TowerCount.counting(season)] == [3]


def test_what_excel_does_to_an_export_is_no_edit(load, enter):
    values = {"tag": "0012", "age": "1.0", "card": "7-14", "cinch": "123456789012", "crew": "NA"}
    fish = enter("fish", date="2025-07-14", species="chinook", length=80, **values)
    mangled = {"tag": "12", "age": "1", "card": "14-Jul", "cinch": "1.23457E+11"}
    report = load("fish", sheet(fish, date="7/14/2025", recapture="FALSE", **mangled))
    assert report["records"] == {"added": 0, "changed": 0, "unchanged": 1, "kept": 0}
    load("fish", sheet(fish, age="1.3"))
    assert Fish.objects.values_list("tag", "age").get() == ("0012", "1.3")
