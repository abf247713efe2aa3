"""A result table as a page shows it. `{% result_table listing %}` draws one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from estimation.engine.tables import Column, Row, Table
from estimation.web.wording import BLANK, number, percent, short_date


@dataclass(frozen=True)
class Show:
    """A column to show. What is not said here comes from its declaration."""

    name: str
    label: str = ""
    places: int = 0
    percent: bool = False
    # Words the cell from the whole row, in place of the column's value. It is escaped.
    words: Callable[[Row], str] | None = None
    # Draws the cell instead. It finds `row`.
    template: str = ""
    # CSS classes, such as `strong`, `muted` or `wide-only`.
    style: str = ""


class Cell(NamedTuple):
    text: str
    style: str
    template: str = ""
    meaning: str = ""


@dataclass(frozen=True)
class Listing:
    """The first column heads each row."""

    table: Table
    rows: Sequence[Row]
    shown: Sequence[Show]
    # Names the table for a screen reader; by default its title.
    label: str = ""
    # A row's CSS classes.
    row_style: Callable[[Row], str] = lambda row: ""
    # A long table scrolls in its own box.
    long: bool = False

    def _columns(self) -> list[tuple[Show, Column]]:
        declared = {column.name: column for column in self.table.columns}
        return [(show, declared[show.name]) for show in self.shown]

    def headings(self) -> list[Cell]:
        return [
            Cell(show.label or column.label, _style(show, column), meaning=column.meaning)
            for show, column in self._columns()
        ]

    def lines(self) -> Iterator[tuple[Row, str, list[Cell]]]:
        columns = self._columns()
        for row in self.rows:
            cells = [Cell(_text(s, c, row), _style(s, c), s.template) for s, c in columns]
            yield row, self.row_style(row), cells


def _is_quantity(column: Column) -> bool:
    return column.kind in ("integer", "number") and not column.name.endswith("year")


def _style(show: Show, column: Column) -> str:
    return f"num {show.style}".strip() if _is_quantity(column) else show.style


def _text(show: Show, column: Column, row: Row) -> str:
    if show.words:
        return show.words(row)
    value: Any = row[column.name]
    if value is None:
        return BLANK
    if column.kind == "date":
        return short_date(value)
    if column.kind == "boolean":
        return "Yes" if value else "No"
    if _is_quantity(column):
        return percent(value, show.places) if show.percent else number(value, show.places)
    return str(value)
