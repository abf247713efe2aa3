"""Write a table's rows as CSV, JSON or XLSX: full precision, missing as empty, text as text."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import IO, Any

from estimation.tables import Row, Table

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula. Numbers stay numbers."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return value


def csv_lines(table: Table, rows: Iterable[Row]) -> Iterator[str]:
    line = io.StringIO()
    writer = csv.writer(line)
    names = table.names
    writer.writerow(names)
    yield line.getvalue()
    for row in rows:
        line.seek(0)
        line.truncate()
        writer.writerow([csv_cell(row.get(name)) for name in names])
        yield line.getvalue()


def write_csv(table: Table, rows: Iterable[Row], out: IO[bytes]) -> None:
    out.writelines(line.encode() for line in csv_lines(table, rows))


def write_json(table: Table, rows: Iterable[Row], out: IO[bytes]) -> None:
    names = table.names
    out.write(b"[")
    for index, row in enumerate(rows):
        record = json.dumps({name: row.get(name) for name in names}, ensure_ascii=False)
        out.write(f"{',' if index else ''}\n{record}".encode())
    out.write(b"\n]\n")


def write_xlsx(table: Table, rows: Iterable[Row], out: IO[bytes]) -> None:
    """One sheet of typed cells, and one that says what each column means."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    add_sheet(book, table, rows)
    about = book.create_sheet("columns")
    about.append(["column", "label", "unit", "meaning"])
    for column in table.columns:
        about.append([column.name, column.label, column.unit, column.meaning])
    # A zip file is written by seeking back, which standard output cannot do.
    buffer = io.BytesIO()
    book.save(buffer)
    out.write(buffer.getbuffer())


def add_sheet(book: Any, table: Table, rows: Iterable[Row]) -> None:
    """Add the table to a write-only openpyxl workbook, under a frozen header."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(table.name[:31])
    sheet.freeze_panes = "A2"
    for index, name in enumerate(table.names, start=1):
        sheet.column_dimensions[get_column_letter(index)].width = max(12, len(name) + 2)

    def cell(kind: str, value: Any) -> Any:
        if value is None or kind not in ("text", "date"):
            return value
        if kind == "date":
            return date.fromisoformat(str(value))
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
        text.data_type = "s"
        text.number_format = "@"
        return text

    sheet.append(table.names)
    for row in rows:
        sheet.append([cell(column.kind, row.get(column.name)) for column in table.columns])


@dataclass(frozen=True)
class Format:
    content_type: str
    write: Callable[[Table, Iterable[Row], IO[bytes]], None]


FORMATS = {
    "csv": Format("text/csv; charset=utf-8", write_csv),
    "json": Format("application/json", write_json),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", write_xlsx),
}
