"""The one table reader: finds the table in a CSV, TSV or XLSX file, however it was saved."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.files import (
    MOST_CELLS,
    Grid,
    Upload,
    check_size,
    decode,
    read_workbook,
)
from fieldforms.importers.table import Hints, Row, Table, column_letter, heading_key
from fieldforms.kinds import shown

SEPARATORS = ",\t;|"
ROWS_SEARCHED = 100
_TOTALS = re.compile(r"((grand|season|daily|sub) ?)?(totals?|sum)\s*:?", re.IGNORECASE)
_UNITS = {"%", "mm", "cm", "in", "ft", "kg", "°c", "fish", "tags", "min", "minutes"}
_INVISIBLE = re.compile("[\u200b\u2060\u00ad]")


@dataclass(frozen=True)
class Column:
    """A column that a layout looks for, under its name or any other of its headings."""

    name: str
    also: tuple[str, ...] = ()
    required: bool = True
    # Allows several columns with this heading; `Table.positions` then finds them all.
    repeats: bool = False
    # False keeps it off the page's list of columns, unless the file has it.
    offered: bool = True
    # The only headings to look for, once the user has corrected a guess.
    only: tuple[str, ...] | None = None

    @property
    def keys(self) -> Iterator[str]:
        return map(heading_key, (self.name, *self.also) if self.only is None else self.only)

    def find(self, keys: list[str]) -> list[int]:
        for wanted in self.keys:
            if wanted in keys:
                return [index for index, key in enumerate(keys) if key == wanted]
        return []


@dataclass(frozen=True)
class Shape:
    """How a layout recognises its table."""

    columns: Sequence[Column] = ()
    # A further test of the heading row, for tables whose headings are not fixed.
    is_heading: Callable[[list[str]], bool] | None = None
    # Chooses by title among a workbook's sheets, where several hold such a table.
    is_sheet: Callable[[str], bool] | None = None
    # Tells the headings that the layout reads by their own pattern, such as `Period 3`.
    also_reads: Callable[[str], bool] = lambda heading: False

    def corrected(self, chosen: Mapping[str, str]) -> "Shape":
        """With the user's heading for some columns. An empty heading leaves a column unread."""
        if not chosen:
            return self
        own = {heading_key(column.name): column for column in self.columns if not column.repeats}
        headings = {heading_key(name): heading for name, heading in chosen.items()}
        if unknown := [name for name in chosen if heading_key(name) not in own]:
            names = ", ".join(column.name for column in own.values() if column.offered)
            raise Refused(f"{shown(unknown[0])} is not a column of this layout ({names}).")
        taken = set(map(heading_key, headings.values()))

        def correct(column: Column) -> Column:
            heading = headings.get(heading_key(column.name))
            if heading is None:
                return replace(column, only=tuple(k for k in column.keys if k not in taken))
            if heading:
                return replace(column, only=(heading,), required=True)
            return replace(column, only=())

        return replace(self, columns=[correct(column) for column in self.columns])

    def lacking(self, cells: list[str]) -> list[str]:
        keys = list(map(heading_key, cells))
        return [c.name for c in self.columns if c.required and not c.find(keys)]

    def heading_row(self, grid: Grid) -> int | None:
        top = [tidy(cells) for cells in grid[:ROWS_SEARCHED]]
        filled = [sum(map(bool, cells)) for cells in top]
        # With nothing else to go by, a title is a row much emptier than the table.
        described = self.is_heading or any(column.required for column in self.columns)
        least = 0 if described else max(filled, default=0) // 2
        for index, cells in enumerate(top):
            fits = filled[index] > least and not self.lacking(cells)
            if fits and (self.is_heading is None or self.is_heading(cells)):
                return index
        return None


class Unmatched(Refused):
    """The layout's columns were not found. `rows` are the likeliest headings and what follows."""

    def __init__(self, cause: str, rows: Grid) -> None:
        super().__init__(cause)
        self.rows = rows


def read_table(upload: Upload, shape: Shape, hints: Hints) -> Table:
    check_size(upload.name, len(upload.content))
    if upload.is_zip:
        name, grid = _choose_sheet(upload, shape, hints)
        return grid_table(name, grid, shape, hints, "")
    text, western = decode(upload, hints.encoding)
    separator = _choose_separator(text, shape)
    table = grid_table(upload.name, _split(upload.name, text, separator), shape, hints, separator)
    if western:
        table.remarks.append("Read as Windows-1252. If its accents look wrong, name its encoding.")
    return table


def _choose_sheet(upload: Upload, shape: Shape, hints: Hints) -> tuple[str, Grid]:
    sheets = read_workbook(upload, upload.sheet or hints.sheet or "")
    titles = [title for title, grid in sheets.items() if shape.heading_row(grid) is not None]
    if len(titles) > 1 and shape.is_sheet:
        titles = list(filter(shape.is_sheet, titles)) or titles
    if len(titles) > 1:
        raise Refused(
            f"{upload.name} has such a table on several sheets ({', '.join(titles)}). "
            f"Name one with --sheet, or as {upload.name}#{titles[0]}."
        )
    title = titles[0] if titles else next(iter(sheets))
    return f"{upload.name} [{title}]", sheets[title]


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _choose_separator(text: str, shape: Shape) -> str:
    if stated := re.match(r'"?sep=([^\r\n"])', text, re.IGNORECASE):
        return stated[1]

    def fit(separator: str) -> tuple[bool, int]:
        try:
            top = list(islice(_reader(text[:1_000_000], separator), ROWS_SEARCHED))
        except csv.Error:
            return False, 0
        index = shape.heading_row(top)
        return (False, sum(map(len, top))) if index is None else (True, len(top[index]))

    return max(SEPARATORS, key=fit)


def _split(name: str, text: str, separator: str) -> Grid:
    grid: Grid = []
    # A quote that is never closed swallows every later row, and this last one with them.
    end = "\x00"
    try:
        for cells in _reader(f"{text}\n{end}", separator):
            grid.append(cells)
        if grid.pop() == [end]:
            return grid[:-1] if grid and not grid[-1] else grid
    except csv.Error:
        pass
    cause = "a quotation mark is never closed, or a cell is far too long."
    raise Refused(f"{name}, row {len(grid) + 1}: {cause}")


def tidy(cells: Iterable[str]) -> list[str]:
    return [cell.strip() if cell.isascii() else _tidy_unicode(cell) for cell in cells]


def _tidy_unicode(cell: str) -> str:
    spaced = _INVISIBLE.sub("", cell).replace("\xa0", " ").replace("\u202f", " ")
    return unicodedata.normalize("NFC", spaced).strip()


def grid_table(name: str, grid: Grid, shape: Shape, hints: Hints, separator: str) -> Table:
    start = shape.heading_row(grid)
    if start is None:
        raise _no_headings(name, grid, shape)
    headings = tidy(grid[start])
    if not separator:
        headings += [""] * (max(map(len, grid)) - len(headings))
    width = len(headings)
    if width * len(grid) > MOST_CELLS:
        raise Refused(f"{name} has over {MOST_CELLS:,} cells. Split it up.")
    above = [tidy(cells) for cells in grid[:start]]
    table = Table(name, headings, match_columns(name, headings, shape), hints, separator, above)
    table.passed_over["Titles and headings"] = list(range(1, start + 2))
    for line, raw in enumerate(grid[start + 1 :], start + 2):
        cells = tidy(raw)
        if len(cells) < width:
            cells += [""] * (width - len(cells))
        if reason := _not_data(cells, headings):
            table.passed_over.setdefault(reason, []).append(line)
        elif line == start + 2 and _is_units(cells):
            table.passed_over["Units"] = [line]
        elif len(cells) > width and any(cells[width:]):
            extra = shown(next(filter(None, cells[width:])))
            cause = f"{extra} lies past the last heading. Does a value hold a {shown(separator)}?"
            table.broken.append((Row(table, line, cells), cause))
        else:
            table.rows.append(Row(table, line, cells))
    return table


def _not_data(cells: list[str], headings: list[str]) -> str | None:
    first = next(filter(None, cells), None)
    if first is None or first.startswith("```") or _all_missing(cells):
        return "Empty rows"
    if _TOTALS.fullmatch(first):
        return "Totals"
    return "Titles and headings" if cells == headings else None


def _all_missing(cells: list[str]) -> bool:
    return all(cell.lower() in spellings.MISSING for cell in cells)


def _is_units(cells: list[str]) -> bool:
    words = {cell.strip("()[] ").lower() for cell in cells} - spellings.MISSING
    return words <= _UNITS


def match_columns(name: str, headings: list[str], shape: Shape) -> dict[str, int]:
    keys, matched = list(map(heading_key, headings)), {}
    for column in shape.columns:
        found = column.find(keys)
        if len(found) > 1 and not column.repeats:
            letters = " and ".join(map(column_letter, found))
            heading = shown(headings[found[0]])
            raise Refused(
                f"{name}: columns {letters} share the heading {heading}. Rename all but one."
            )
        if found:
            matched[column.name] = found[0]
    return matched


def _no_headings(name: str, grid: Grid, shape: Shape) -> Refused:
    top = [cells for cells in map(tidy, grid[:ROWS_SEARCHED]) if any(cells)]
    if not top:
        return Refused(f"{name} is empty.")
    half = max(sum(map(bool, cells)) for cells in top) // 2
    nearest = min(top, key=lambda cells: (len(shape.lacking(cells)), sum(map(bool, cells)) <= half))
    sought = {column.name: column.only for column in shape.columns if column.only}
    chosen = {n: only[0] for n, only in sought.items() if heading_key(n) not in only}
    lacking = " or ".join(shown(chosen.get(column, column)) for column in shape.lacking(nearest))
    cause = f"has no column headed {lacking}" if lacking else "lacks this layout's headings"
    reads = f"The nearest row reads {shown(', '.join(nearest))}."
    return Unmatched(f"{name} {cause}. {reads}", top[top.index(nearest) :])
