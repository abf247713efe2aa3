import io

import openpyxl
import pytest
from django.core.management import CommandError

from fieldforms.definitions import FORMS
from fieldforms.importers.blanks import blank_csv
from fieldforms.importers.files import Upload, read_path
from fieldforms.importers.fitting import Sample
from fieldforms.importers.layout import all_layouts
from fieldforms.importers.table import Hints
from fieldforms.importers.undoing import undo_import
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.imports import Import
from fieldforms.models.surveys import Survey

pytestmark = pytest.mark.one_stack
SHEET = "Day,Shift,Period 1,2,3,4,5,6,7,8\n14-Jul,1,{},,,,,,,\n"
ODD = "Taken,Size,Sex\n2024-07-{},640,F\n"
MAPPED = "--column date=Taken --column length=Size --species coho --event marking"
REAL = {
    "asl/*": "fish",
    "cwt/recoveries*": "rmis-recoveries",
    "cwt/releases*": "rmis-releases",
    "surveys/*": "stream-surveys",
    "*/input/*King_vis*": "tower",
    "*/input/*Sonar*": "sonar",
    "*/input/AllCarcass*": "lengths",
    "**/tethered*": "tethered",
}


def best_fits(upload):
    sample = Sample(upload, {}, Hints())
    fits = {name: layout.fit(sample) for name, layout in all_layouts().items()}
    ranks = {name: (fit.strength, fit.columns_read) for name, fit in fits.items() if fit}
    return [name for name, rank in ranks.items() if rank == max(ranks.values())]


@pytest.mark.parametrize("pattern", REAL)
def test_a_real_file_fits_its_own_layout_best(db, shared_data, pattern):
    assert best_fits(read_path(str(min(shared_data.glob(pattern))))) == [REAL[pattern]]


@pytest.mark.parametrize(
    "name", ["fish", "survey", "tower_count", "net_set", "cwt_head", "past_year"]
)
def test_a_template_fits_its_own_form(db, name):
    route = FORMS[name].route
    assert best_fits(Upload("t.csv", blank_csv(all_layouts()[route], ["coho"]))) == [route]


def test_files_of_several_layouts_are_one_import(upriver, tmp_path):
    files = {
        "BirchKing.csv": SHEET.format(3),
        "clarity.csv": SHEET.format(2),
        "asl.csv": "date,species,length\n2024-07-14,king,800\n",
        "flights.csv": "date,stream,species,live\n2024-08-14,Upper,king,80\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    said = upriver("import auto --create --year 2024", *(tmp_path / name for name in files))
    assert "BirchKing.csv is read as Tower sheets (tower): it has a row for each day" in said
    assert TowerCount.objects.values_list("net", "clarity").get() == ({"chinook": 3}, 2)
    assert (Fish.objects.count(), Survey.objects.count(), Import.objects.count()) == (1, 1, 1)


def test_a_tie_is_the_users_to_settle_once(upriver):
    text = "date,hour,up,down\n2024-07-{},3,5,1\n"
    with pytest.raises(CommandError, match=r"could be .*--read-as tower-counts"):
        upriver("import auto --create --species coho", text.format(14))
    upriver("import auto --create --species coho --read-as tower-counts", text.format(14))
    upriver("import auto", text.format(15))
    assert TowerCount.objects.count() == 2


def test_a_workbooks_data_are_found_among_its_notes(upriver):
    book = openpyxl.Workbook()
    book.active.append(["Species", "was coho throughout"])
    sheet = book.create_sheet("Tagging")
    for row in (["2024 tagging"], ["Date", "Mark Tag#", "MEF"], [45500, 1201, 600], ["=A3"]):
        sheet.append(row)
    book.save(content := io.BytesIO())
    upriver("import auto --create --species coho", content.getvalue(), name="book.xlsx")
    assert Fish.objects.values_list("tag", "length").get() == ("1201", 600)


def test_a_mapping_is_remembered_and_what_a_file_is_of_only_for_its_namesakes(upriver):
    upriver(f"import fish --create {MAPPED}", ODD.format(14), name="net 2024-07-14.csv")
    said = upriver("import auto", ODD.format(15), name="net 2024-07-15.csv")
    assert "--column date=Taken --column length=Size --species coho --event marking" in said
    with pytest.raises(CommandError, match="name it with --species"):
        upriver("import auto", ODD.format(16), name="carcasses.csv")
    upriver("import auto --species chum", ODD.format(16), name="carcasses.csv")
    assert list(Fish.objects.order_by("date").values_list("species", "event", "length")) == [
        ("coho", "marking", 640),
        ("coho", "marking", 640),
        ("chum", "sample", 640),
    ]


def test_a_mapping_can_be_ignored_and_goes_with_its_import(upriver):
    upriver(f"import fish --create {MAPPED}", ODD.format(14))
    with pytest.raises(CommandError, match="--species"):
        upriver("import auto --remembered ignore", ODD.format(15))
    undo_import(import_id=Import.objects.get().id)
    with pytest.raises(CommandError, match="--species"):
        upriver("import auto", ODD.format(15))


def test_a_given_date_is_not_carried_to_the_next_file(upriver):
    upriver("import auto --create --species coho --value date=2024-07-14", "sex,length\nM,600\n")
    with pytest.raises(CommandError, match="neither dates nor years"):
        upriver("import auto", "sex,length\nF,610\n")


def test_dates_alone_fit_no_layout(db):
    assert best_fits(Upload("t.csv", b"date,air pressure\n2024-07-14,1012\n")) == []
