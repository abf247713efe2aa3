"""A table that has been read, and its cells as typed values."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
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


class BadRow(Exception):
    """A row that cannot be imported. The message names its place."""


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


@dataclass(eq=False)
class Table:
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

    def position(self, column: ColumnKey) -> int | None:
        return column if isinstance(column, int) else self.columns.get(column)

    def positions(self, heading: str) -> list[int]:
        """Every column with this heading, for files that repeat one."""
        wanted = heading_key(heading)
        return [index for index, text in enumerate(self.headings) if heading_key(text) == wanted]

    def top_rows(self) -> list[list[str]]:
        return [row.cells for row in self.rows[:50]]

    def assume_date_order(self, column: str, order: str) -> None:
        """For a heading that states the order. Dates that prove another overrule it."""
        index = self.columns[column]
        self._date_orders[index] = self.date_order(index) or order

    def date_order(self, index: int) -> str | None:
        if index not in self._date_orders:
            proven = spellings.date_orders(row.cells[index] for row in self.rows)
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
            texts = (text for row in self.rows for text in row.cells[part])
            self._decimal_marks[index] = spellings.decimal_mark(texts)
        return self._decimal_marks[index]


@dataclass(eq=False, slots=True)
class Row:
    """Each reading method gives None for a missing value or column, or raises BadRow."""

    table: Table
    # As a spreadsheet numbers it.
    line: int
    cells: list[str]

    def place(self, column: ColumnKey | None = None) -> str:
        where = f"{self.table.name}, row {self.line}"
        index = None if column is None else self.table.position(column)
        if index is None:
            return where
        heading = self.table.headings[index]
        return f"{where}, column {column_letter(index)}" + (f" ({heading[:40]})" if heading else "")

    def bad(self, cause: str, column: ColumnKey | None = None) -> BadRow:
        return BadRow(f"{self.place(column)}: {cause}")

    def text(self, column: ColumnKey) -> str | None:
        index = self.table.position(column)
        text = "" if index is None else self.cells[index]
        return None if text.lower() in spellings.MISSING else text

    def number(self, column: ColumnKey, *, whole: bool = False, unit: str = "") -> float | None:
        """The cell may end in `unit`, and in no other."""

        def read(text: str, index: int) -> float:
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
            raise self.bad("The cell is empty, and a value is required.", column)
        return value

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
