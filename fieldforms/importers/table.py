"""A table that has been read, and its cells as typed values."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache
from shlex import quote
from typing import Any, TypeVar

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.kinds import Clock, Day, Kind, Real, Whole, shown

T = TypeVar("T")
# A name that the layout gave to a column, or a position counted from 0.
ColumnKey = str | int


@dataclass(frozen=True)
class Hints:
    """The user's answers to what a file leaves open."""

    encoding: str | None = None
    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    length_unit: str | None = None
    age_notation: str | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Hints":
        return cls(**{hint.name: options.get(hint.name) for hint in fields(cls)})


class BadRow(Exception):
    """A row that cannot be imported. The message names its place."""


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


@dataclass(eq=False)
class FileTable:
    """The table in a user's file."""

    name: str
    headings: list[str]
    # The position of each of the layout's columns that the file has.
    columns: dict[str, int]
    hints: Hints
    # Empty for a workbook.
    separator: str
    # The rows above the headings, for layouts whose titles carry meaning.
    above: list[list[str]]
    rows: list["Row"] = field(default_factory=list)
    # The numbers of the rows that hold no data, by reason.
    passed_over: dict[str, list[int]] = field(default_factory=dict)
    # Rows that the reader could not split into the table's columns, and why.
    broken: list[tuple["Row", str]] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    _date_orders: dict[int, str | None] = field(default_factory=dict)
    _decimal_marks: dict[int | None, str | None] = field(default_factory=dict)

    # What a row of units under the headings says of each column.
    units: dict[int, str] = field(default_factory=dict)
    # Columns that were read by position, besides `columns`. The rest are listed as unread.
    read: set[int] = field(default_factory=set)
    # Columns that the user says make no difference.
    ignored: set[int] = field(default_factory=set)
    # The rows that `--species` passed over.
    other_species: list["Row"] = field(default_factory=list)
    # For each column that is not the file's own, the one that it was made from, if any.
    _added: dict[int, int | None] = field(default_factory=dict)
    # Rows that were passed over may still prove how dates and numbers are written.
    _witnesses: list["Row"] = field(default_factory=list)

    @property
    def width(self) -> int:
        """The number of the file's own columns."""
        return len(self.headings) - len(self._added)

    def position(self, column: ColumnKey) -> int | None:
        if isinstance(column, int):
            self.read.add(column)
            return column
        return self.columns.get(column)

    def source(self, index: int) -> int | None:
        """The file's column that a column's values are from. None for a value that was given."""
        return self._added.get(index, index)

    def heading_list(self) -> str:
        return ", ".join(text[:40] for text in self.headings[: min(self.width, 60)] if text)

    def add_column(
        self, name: str, heading: str, cell: Callable[["Row"], str], beside: int | None = None
    ) -> None:
        index = len(self.headings)
        for row in (*self.rows, *self._witnesses):
            row.cells[index:] = [cell(row)]
        self.headings.append(heading)
        self.columns[name], self._added[index] = index, beside

    def remove(self, rows: Iterable["Row"]) -> None:
        gone = set(rows)
        self.rows = [row for row in self.rows if row not in gone]

    def pass_over(self, reasons: Mapping["Row", str]) -> None:
        for row, reason in reasons.items():
            self.passed_over.setdefault(reason, []).append(row.line)
        self._witnesses += reasons
        self.remove(reasons)

    def has(self, heading: str) -> bool:
        return heading_key(heading) in map(heading_key, self.headings)

    def positions(self, heading: str) -> list[int]:
        """Every column with this heading, for files that repeat one."""
        wanted = heading_key(heading)
        found = [index for index, text in enumerate(self.headings) if heading_key(text) == wanted]
        self.read.update(found)
        return found

    def top_rows(self) -> list[list[str]]:
        return [row.cells for row in self.rows[:50]]

    def assume_date_order(self, column: str, order: str) -> None:
        """For a heading that states the order. Dates that prove another overrule it."""
        index = self.columns[column]
        self._date_orders[index] = self.date_order(index) or order

    def date_order(self, index: int) -> str | None:
        if index not in self._date_orders:
            rows = (*self.rows, *self._witnesses)
            proven = spellings.date_orders(row.cells[index] for row in rows)
            self._date_orders[index] = proven.pop() if len(proven) == 1 else None
        return self.hints.date_order or self._date_orders[index]

    def number(self, text: str, index: int, *, whole: bool) -> float:
        readings = spellings.number_readings(text)
        numbers = set(readings.values())
        if not numbers:
            raise ValueError(f"{shown(text)} is not a number.")
        if len(numbers) == 1:
            return numbers.pop()
        # Only a spelling such as 1,005 or 1.005 comes this far.
        mark = self.hints.decimal or (None if self.separator else spellings.POINT)
        mark = mark or self._proven_mark(index) or self._proven_mark(None)
        if mark or self.separator != ";":
            return readings[mark or spellings.POINT]
        if whole and len(wholes := [n for n in numbers if n.is_integer()]) == 1:
            return wholes[0]
        raise spellings.Ambiguous(
            f"{shown(text)} could be {min(numbers):g} or {max(numbers):g}. "
            "Name the decimal mark with --decimal point or --decimal comma."
        )

    def _proven_mark(self, index: int | None) -> str | None:
        if index not in self._decimal_marks:
            part = slice(None) if index is None else slice(index, index + 1)
            texts = (text for row in (*self.rows, *self._witnesses) for text in row.cells[part])
            self._decimal_marks[index] = spellings.decimal_mark(texts)
        return self._decimal_marks[index]


@dataclass(eq=False, slots=True)
class Row:
    """Each reading method gives None for a missing value or column, or raises BadRow."""

    table: FileTable
    # As a spreadsheet numbers it.
    line: int
    cells: list[str]

    def place(self, column: ColumnKey | None = None) -> str:
        where = f"{self.table.name}, row {self.line}"
        index = None if column is None else self.table.position(column)
        if index is None:
            return where
        heading, source = self.table.headings[index], self.table.source(index)
        if source is None:
            return f"{where}, the value given for {heading}"
        return f"{where}, column {column_letter(source)}" + (
            f" ({heading[:40]})" if heading else ""
        )

    def differs_from(self, other: "Row") -> str | None:
        """The heading of a column that neither row's layout reads, in which the two differ.

        Rows that differ in any cell are not repeats. Row numbers under no heading are no cell.
        """
        table = self.table
        if other.table is not table:
            return None
        settled = table.read | table.ignored | set(table.columns.values())
        for at, heading in enumerate(table.headings):
            mine, theirs = self.cells[at], other.cells[at]
            is_row_number = at == 0 and not heading and mine.isdecimal()
            if at not in settled and mine.casefold() != theirs.casefold() and not is_row_number:
                return heading or f"column {column_letter(at)}"
        return None

    def check_repeats(self, first: "Row", what: str) -> None:
        """For a row that gives the same record as `first`. Raises BadRow unless it is a repeat."""
        if heading := self.differs_from(first):
            raise self.bad(
                f"{what} is also in row {first.line}, but the two differ under {shown(heading)}, "
                f"which is not read. Choose rows with --where {quote(f'{heading}=VALUE')}, or if "
                f"they are one record, say so with --ignore {quote(heading)}."
            )

    def bad(self, cause: str, column: ColumnKey | None = None) -> BadRow:
        return BadRow(f"{self.place(column)}: {cause}")

    def text(self, column: ColumnKey) -> str | None:
        index = self.table.position(column)
        text = "" if index is None else self.cells[index]
        return None if text.lower() in spellings.MISSING else text

    def number(self, column: ColumnKey, *, whole: bool = False, unit: str = "") -> float | None:
        """The cell may end in `unit`, and in no other. Of fish, `none` is zero."""

        def read(text: str, index: int) -> float | None:
            if not text[0].isdigit():
                if text.lower() in ("none", "nil"):
                    return 0.0 if unit == "fish" else None
                if text.lower() in spellings.NO_NUMBER:
                    return None
            return self.table.number(text.removesuffix(unit).rstrip() or text, index, whole=whole)

        return self._read(column, read)

    def date(self, column: ColumnKey, year: int | None = None) -> datetime.date | None:
        """`year` serves a date that is written without one."""
        order = self.table.date_order
        return self._read(column, lambda text, index: spellings.read_date(text, order(index), year))

    def time(self, column: ColumnKey) -> datetime.time | None:
        return self._read(column, lambda text, _: spellings.read_time(text))

    def value(
        self, column: ColumnKey, kind: Kind[Any], year: int | None = None, unit: str = ""
    ) -> Any:
        """The cell as a form field of this kind would store it."""
        raw: object
        if isinstance(kind, Whole | Real):
            number = self.number(column, whole=isinstance(kind, Whole), unit=unit)
            raw = int(number) if number is not None and number.is_integer() else number
        elif isinstance(kind, Day):
            raw = self.date(column, year)
        elif isinstance(kind, Clock):
            raw = self.time(column)
        else:
            raw = self.text(column)
        return self._read(column, lambda *_: kind.clean(raw))

    def required(self, column: ColumnKey, kind: Kind[Any], year: int | None = None) -> Any:
        value = self.value(column, kind, year)
        if value is None:
            raise self.empty(column)
        return value

    def empty(self, column: ColumnKey) -> BadRow:
        cause, index = "The cell is empty, and a value is required.", self.table.position(column)
        if index is not None and self.table.headings[index] and self is not self.table.rows[0]:
            heading = quote(self.table.headings[index])
            cause += f" If it is as in the row above, add --fill-down {heading}."
        return self.bad(cause, column)

    def _read(self, column: ColumnKey, read: Callable[[str, int], T]) -> T | None:
        text, index = self.text(column), self.table.position(column)
        if text is None or index is None:
            return None
        try:
            return read(text, index)
        except spellings.Ambiguous as doubt:
            # Not a bad row: skipping it would drop good data that one option can save.
            raise Refused(f"{self.place(column)}: {doubt}") from None
        except ValueError as error:
            raise self.bad(str(error), column) from None
