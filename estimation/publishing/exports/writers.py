"""Write a table's rows as CSV, JSON or XLSX: full precision, missing as empty, text as text."""

import csv
import io
import json
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, islice
from typing import IO, Any

from estimation.engine.tables import Row, Table
from fieldforms.errors import Refused
from fieldforms.importers.spellings import unguarded

ROWS_A_PIECE = 1000
BYTES_A_PIECE = 1 << 16
MOST_SHEET_ROWS = 1_048_575
ROWS_MEASURED = 200
# In characters: a column, and a sheet that can still be read when shrunk to a page.
NARROWEST, WIDEST, WIDEST_ON_A_PAGE = 12, 50, 250
# Text that already has such an apostrophe gets another, so that taking one off is always right.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def csv_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula. Numbers stay numbers."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return "true" if value else "false"
    return value


def csv_text(cell: str) -> str:
    """The text that `csv_cell` was given."""
    return unguarded(cell)


def write_csv(table: Table, rows: Iterable[Row]) -> Iterator[bytes]:
    names, waiting = table.names, iter(rows)
    lines: list[list[Any]] = [names]
    while lines:
        text = io.StringIO()
        csv.writer(text).writerows(lines)
        yield text.getvalue().encode()
        lines = [
            [None if value is None else csv_cell(value) for value in map(row.get, names)]
            for row in islice(waiting, ROWS_A_PIECE)
        ]


def write_json(table: Table, rows: Iterable[Row]) -> Iterator[bytes]:
    names, waiting, before = table.names, iter(rows), "\n"
    yield b"["
    while some := list(islice(waiting, ROWS_A_PIECE)):
        records = (json.dumps({n: row.get(n) for n in names}, ensure_ascii=False) for row in some)
        yield (before + ",\n".join(records)).encode()
        before = ",\n"
    yield b"\n]\n"


def write_xlsx(table: Table, rows: Iterable[Row]) -> Iterator[bytes]:
    """One sheet of typed cells, and one that says what each column means."""
    book = Book()
    book.add_table(table, rows)
    meanings = ([c.name, c.label, c.unit, c.meaning] for c in table.columns)
    book.add_sheet("columns", ["column", "label", "unit", "meaning"], meanings, (24, 28, 12, 90))
    return book.pieces()


class Book:
    """A workbook whose rows go to disk as they are added. Text is never read as anything else."""

    def __init__(self) -> None:
        from openpyxl import Workbook

        self._book = Workbook(write_only=True)

    def add_table(self, table: Table, rows: Iterable[Row]) -> None:
        def typed(row: Row) -> list[Any]:
            cells = ((column.kind, row.get(column.name)) for column in table.columns)
            return [date.fromisoformat(v) if v and kind == "date" else v for kind, v in cells]

        self.add_sheet(table.name, table.names, map(typed, rows))

    def add_sheet(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Any]],
        widths: Sequence[int] = (),
    ) -> None:
        from openpyxl.cell import WriteOnlyCell
        from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
        from openpyxl.styles import Alignment, Font
        from openpyxl.utils import get_column_letter

        sheet = self._book.create_sheet(title[:31])
        sheet.freeze_panes = "A2"
        waiting = iter(rows)
        top = list(islice(waiting, ROWS_MEASURED))
        widths = widths or _widths(headings, top)
        _set_up_printing(sheet, widths)
        for index, width in enumerate(widths, 1):
            sheet.column_dimensions[get_column_letter(index)].width = width

        def text(value: str) -> Any:
            cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            cell.data_type, cell.number_format = "s", "@"
            return cell

        header = [text(heading) for heading in headings]
        for cell, *values in zip(header, *top, strict=False):
            cell.font = Font(name="Calibri", size=11, bold=True)
            if any(isinstance(value, int | float | date) for value in values):
                cell.alignment = Alignment(horizontal="right")
        sheet.append(header)
        for count, row in enumerate(chain(top, waiting), 1):
            if count > MOST_SHEET_ROWS:
                sheet.close()
                raise Refused(f"A sheet holds {MOST_SHEET_ROWS:,} rows. Export {title} as CSV.")
            sheet.append([text(value) if isinstance(value, str) else value for value in row])

    def pieces(self) -> Iterator[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        self._book.save(file)
        return read_back(file)


def _widths(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[int]:
    longest = (
        max(len(cell) for cell in column if isinstance(cell, str))
        for column in zip(headings, *rows, strict=False)
    )
    return [min(max(NARROWEST, length + 3), WIDEST) for length in longest]


def _set_up_printing(sheet: Any, widths: Sequence[int]) -> None:
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = sum(widths) <= WIDEST_ON_A_PAGE
    sheet.print_title_rows = "1:1"
    sheet.oddFooter.center.text = "&A, page &P"


def read_back(file: IO[bytes]) -> Iterator[bytes]:
    """All that was written to a temporary file, which is then closed."""
    with file:
        file.seek(0)
        while piece := file.read(BYTES_A_PIECE):
            yield piece


WRITERS: dict[str, Callable[[Table, Iterable[Row]], Iterator[bytes]]] = {
    "csv": write_csv,
    "json": write_json,
    "xlsx": write_xlsx,
}
