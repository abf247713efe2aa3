"""Like rows in two files are different fish, unless the files are plainly one."""

import pytest

from fieldforms.importers.undoing import undo_import
from fieldforms.models.asl import Fish
from fieldforms.models.imports import FishFile, Import

pytestmark = pytest.mark.one_stack
HEAD = "date,species,sex,length,boat\n"


def sheet(lengths, boat="A", head=HEAD):
    return head + "".join(f"2024-08-12,coho,F,{length},{boat}\n" for length in lengths)


@pytest.fixture
def stored_after(upriver):
    def stored_after(*texts, options=""):
        for number, text in enumerate(texts):
            stored_after.said = upriver(
                f"import fish --create {options}", text, name=f"{number}.csv"
            )
        return Fish.objects.filter(state="active").count()

    return stored_after


EIGHT = list(range(600, 680, 10))
PAIRS = {
    "saved again": (sheet(EIGHT), sheet(EIGHT).replace("2024-08-12", "12-Aug-24"), 8),
    "sorted": (sheet(EIGHT), sheet(EIGHT[::-1]), 8),
    "extended": (sheet(EIGHT), sheet([*EIGHT, 600, 700]), 10),
    "extended at the top": (sheet(EIGHT[:2]), sheet([700, *EIGHT[:2]]), 3),
    "an older copy": (sheet(EIGHT), sheet(EIGHT[:3]), 8),
    "a later download": (sheet(range(600, 620)), sheet(range(614, 640)), 40),
    "a blank filled in": (sheet(EIGHT, boat=""), sheet(EIGHT), 8),
    "a column removed": (sheet(EIGHT), sheet(EIGHT).replace(",A", "").replace(",boat", ""), 8),
    "another crew, with two alike": (sheet(EIGHT), sheet([600, 705, 715, 630, 725]), 13),
    "another crew's one fish": (sheet(EIGHT), sheet([600]), 9),
    "another boat, with all alike": (sheet(EIGHT), sheet(EIGHT, boat="B"), 16),
    "plain rows in another order": (sheet([600, 600, 700] * 4), sheet([700, 600] * 8), 28),
}


@pytest.mark.parametrize("how", PAIRS)
def test_a_second_file(stored_after, how):
    first, second, fish = PAIRS[how]
    assert stored_after(first, second) == fish


def test_either_file_again_or_both_in_one_add_nothing(stored_after):
    ours, theirs = [600, 610, 620, 630], [600, 700, 710, 630]
    assert stored_after(sheet(ours), sheet(theirs), sheet(ours), sheet(ours + theirs)) == 8


def test_doubts_are_listed_and_the_user_can_overrule(stored_after, upriver):
    assert stored_after(sheet(EIGHT), sheet(EIGHT, boat="B")) == 16
    assert "1.csv, row 2 is like a row of 0.csv" in stored_after.said
    assert "8 unchanged" in upriver("import fish --like-rows same", sheet(EIGHT, boat="C"))
    assert "8 added" in upriver("import fish --like-rows new", sheet(EIGHT[::-1]))


def test_a_corrected_row_is_said_to_leave_its_fish_behind(stored_after):
    assert stored_after(sheet(EIGHT), sheet([605, *EIGHT[1:]])) == 9
    assert "A corrected row is a new fish" in stored_after.said


def test_the_same_file_with_a_column_mapped_fills_in_its_fish(upriver):
    text = sheet(EIGHT).replace("length", "size")
    upriver("import fish --create", text)
    assert "8 changed" in upriver("import fish --column length=size", text)
    assert sorted(Fish.objects.values_list("length", flat=True)) == EIGHT


def test_two_crews_files_in_one_import(upriver, tmp_path):
    for name, lengths in (("a", [600, 610]), ("b", [620, 600]), ("copy", [600, 610])):
        (tmp_path / f"{name}.csv").write_text(sheet(lengths))
    upriver("import auto --create", *sorted(tmp_path.glob("*.csv")))
    assert Fish.objects.count() == 4


def test_fish_of_an_import_that_left_no_roster_are_recognised(stored_after):
    stored_after(sheet(EIGHT[:5]), sheet(EIGHT))
    FishFile.objects.all().delete()
    assert stored_after(sheet([*EIGHT, 900]).replace(",", ";")) == 9


def test_an_undone_file_comes_back_once(stored_after):
    stored_after(sheet(EIGHT))
    undo_import(import_id=Import.objects.get().id)
    assert stored_after(sheet(EIGHT), sheet(EIGHT)) == 8
