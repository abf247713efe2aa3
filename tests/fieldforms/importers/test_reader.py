import datetime
import io
import zipfile

import openpyxl
import pytest

from fieldforms.errors import Refused
from fieldforms.importers import files
from fieldforms.importers.files import Upload, read_path
from fieldforms.importers.reader import Column, Shape, read_table
from fieldforms.importers.table import BadRow, Hints
from fieldforms.kinds import Clock, Day, Real, Species, Text, Whole

KINDS = {
    "date": Day(),
    "species": Species(),
    "count": Whole(-5000, 5000),
    "length": Real(0, 2000),
    "note": Text(),
}
SHAPE = Shape([Column(name) for name in KINDS])
CLEAN = "date,species,count,length,note\n2025-06-23,chinook,1005,64.9,Café\n2025-07-02,chum,-1,,\n"
EXPECTED = [["2025-06-23", "chinook", 1005, 64.9, "Café"], ["2025-07-02", "chum", -1, None, None]]


def table(content, shape=SHAPE, **hints):
    content = content.encode() if isinstance(content, str) else content
    return read_table(Upload("fish.csv", content), shape, Hints(**hints))


def values(content, **hints):
    rows = table(content, **hints).rows
    return [[row.value(name, kind, 2025) for name, kind in KINDS.items()] for row in rows]


def column(kind, *cells, separator=",", **hints):
    text = "\n".join(f'"{cell}"{separator}x' for cell in ("value", *cells))
    rows = table(text, Shape([Column("value")]), **hints).rows
    return [row.value("value", kind, 2025) for row in rows]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


SHEET = [
    list(KINDS),
    [datetime.datetime(2025, 6, 23), "King", 1005, 64.9, "Café"],
    [45840, "Chum", -1.0],
]
SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").replace("é", "e\u0301"),
    "decimal commas": CLEAN.replace(",", ";").replace("64.9", "64,9").replace("1005", "1.005"),
    "stated separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles and totals": f"Alder River, 2025; draft\n\n{CLEAN},,,,\nTotal,,1004,,\n",
    "spaces and case": CLEAN.replace(",", " ,\xa0").replace("date", "DATE").replace("ch", "CH"),
    "thousands": CLEAN.replace("1005", '"1,005"'),
    "missing": CLEAN.replace("-1,,", "-1,ND,--"),
    "dates": CLEAN.replace("2025-06-23", "6/23/25").replace("2025-07-02", "7/2/25"),
    "index column": "\n".join(f"{n or ''},{line}" for n, line in enumerate(CLEAN.splitlines())),
    "workbook": workbook(Notes=[["Read me"]], Fish=[["A title"], [], *SHEET]),
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(how):
    assert values(SAVED_AS[how]) == EXPECTED


def test_a_date_is_read_in_any_usual_spelling():
    spellings = ("23-Jun", "Jun 23", "23.06.2025", "6/23/25", "20250623", "45831", "2025/6/23")
    long = ("June, 23 2025 00:00:00", "Mon, June 23rd, 2025", "2025-06-23T23:30:00", "23-JUN-25")
    assert set(column(Day(), *spellings, *long)) == {"2025-06-23"}


@pytest.mark.parametrize("text", ["31-Jun", "2025-13-01", "6/23/202", "soon", "7", "0/0/25"])
def test_an_impossible_date_is_a_bad_row(text):
    with pytest.raises(BadRow, match="is not a date"):
        column(Day(), text)


def test_day_and_month_are_settled_by_the_column_or_the_user_and_never_guessed():
    assert column(Day(), "7/8/25", "13/8/25")[0] == "2025-08-07"
    assert column(Day(), "7/8/25", date_order="mdy") == ["2025-07-08"]
    for cells in (["7/8/25"], ["7/8/25", "13/8/25", "8/13/25"]):
        with pytest.raises(Refused, match=r"row 2, column A \(value\): “7/8/25”.*--date-order"):
            column(Day(), *cells)


def test_a_decimal_mark_is_settled_by_the_file_or_the_user_and_never_guessed():
    kind = Real(0, 2000)
    assert column(kind, "1,005", "2,5", separator=";") == [1.005, 2.5]
    assert column(kind, "1,005", separator=";", decimal="point") == [1005]
    assert column(Whole(0, 2000), "1,005", separator=";") == [1005]
    with pytest.raises(Refused, match=r"could be 1.005 or 1005.*--decimal"):
        column(kind, "1,005", separator=";")


def test_times():
    assert set(column(Clock(), "21:00", "9:00 PM", "2100", "0.875", "7/2/25 21:00:00")) == {"21:00"}


def test_another_script_needs_its_encoding_named():
    content = CLEAN.replace("Café", "Вода").encode("cp1251")
    with pytest.raises(Refused, match=r"row 2.*--encoding"):
        table(content)
    assert values(content, encoding="cp1251")[0][-1] == "Вода"


def test_an_error_names_file_row_column_and_value():
    with pytest.raises(BadRow, match=r"fish.csv, row 4, column C \(count\): “ten” is not a number"):
        values("Title\n\n" + CLEAN.replace("1005", "ten"))


def test_a_row_with_too_many_cells_is_not_read_askew():
    read = table(CLEAN.replace("1005", "1,005"))
    assert ([row.line for row, _ in read.broken], [row.line for row in read.rows]) == ([2], [3])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (CLEAN.replace("count", "fish"), "no column headed “count”"),
        (CLEAN.replace("note", "note,Count"), "columns C and F share the heading"),
        (CLEAN.replace("Café", '"Café'), "row 2: a quotation mark is never closed"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
        (workbook(A=SHEET)[:200], "damaged"),
        (workbook(A=SHEET, B=SHEET), r"several sheets \(A, B\).*--sheet"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_an_unreadable_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Refused, match=cause):
        table(content)


def test_a_sheet_can_be_named():
    assert values(workbook(A=SHEET[:2], B=SHEET), sheet="b") == EXPECTED


@pytest.mark.parametrize("cell", ["=1+1", "#DIV/0!"])
def test_a_formula_with_no_result_does_not_pass_for_blank(cell):
    with pytest.raises(BadRow, match="is not a number"):
        values(workbook(A=[list(KINDS), ["23-Jun", "chum", cell]]))


def test_a_file_over_50_mb_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(50 * 2**20 + 1)
    with pytest.raises(Refused, match="over the limit of 50 MB"):
        read_path(str(tmp_path / "big.csv"))


def test_a_workbook_that_unpacks_past_500_mb_is_refused_unopened():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.filelist[0].file_size = files.MOST_UNPACKED_BYTES + 1
    with pytest.raises(Refused, match="more than the limit of 500 MB"):
        table(saved.getvalue())


def test_every_real_table_is_read_with_all_its_lines_accounted_for(shared_data):
    paths = sorted(shared_data.rglob("*.csv"))
    assert paths
    for path in paths:
        read = read_table(read_path(str(path)), Shape(), Hints())
        passed_over = sum(map(len, read.passed_over.values()))
        assert not read.broken, path.name
        assert len(read.rows) + passed_over == len(path.read_bytes().splitlines()), path.name


def test_a_row_of_nothing_but_missing_values_is_an_empty_row():
    assert values(CLEAN + "NA,NA,-,,NA\n") == EXPECTED
