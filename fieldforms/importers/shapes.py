"""The columns that a layout looks for, and how they are found among a file's headings."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from fieldforms.errors import Refused
from fieldforms.importers.files import Grid
from fieldforms.importers.grids import ROWS_SEARCHED, tidy
from fieldforms.importers.table import FileTable, column_letter
from fieldforms.importers.vocabulary import SYNONYMS, WEAK, column_key, read_species, words_in
from fieldforms.kinds import shown

# Columns that may be part of the date's.
TIMES = ("time", "hour")
# A form's head, such as `Date: … Species: …`, lies this near to the real headings.
MOST_TITLE_ROWS = 10
ALIKE = 0.8
ALIKE_A_SYNONYM = 0.88
# `Tag colour` is about the tag, and is not the tag.
_ABOUT = ("colour", "color", "type", "status", "location", "comment", "comments", "source")
_WEAK = frozenset(map(column_key, WEAK))


@dataclass(frozen=True)
class Column:
    """A column that a layout looks for, under its name or any other of its headings."""

    name: str
    also: tuple[str, ...] = ()
    required: bool = True
    # Allows several columns with this heading; `FileTable.positions` then finds them all.
    repeats: bool = False
    # False keeps it off the page's list of columns, unless the file has it.
    offered: bool = True
    # The only headings to look for, once the user has corrected a guess.
    only: tuple[str, ...] | None = None
    # The heading that the user gave it. `column C` names one by its letter.
    chosen: str = ""

    @property
    def keys(self) -> Iterator[str]:
        return iter(self._keys)

    @cached_property
    def _keys(self) -> list[str]:
        keys = map(column_key, (self.name, *self.also) if self.only is None else self.only)
        return sorted(keys, key=lambda key: key in _WEAK and key != self.name)

    def find(self, keys: list[str]) -> list[int]:
        for wanted in self._keys:
            if wanted in keys:
                return [index for index, key in enumerate(keys) if key == wanted]
        if self.chosen:
            letters = (f"column{column_letter(index).lower()}" for index in range(len(keys)))
            return [index for index, key in enumerate(letters) if key in self._keys]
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
    # Those of `vocabulary.MEANINGS` that may go unread without changing what a row means.
    harmless: Collection[str] = ()
    # Reads a cell of the species column, or raises ValueError.
    species_of: Callable[[str], str] = read_species

    @cached_property
    def keys(self) -> set[str]:
        return {key for column in self.columns for key in column.keys}

    def column(self, name: str) -> Column | None:
        """By its name, or else by another of its headings."""
        key = column_key(name)
        named = [column for column in self.columns if column_key(column.name) == key]
        headed = (column for column in self.columns if key in map(column_key, column.also))
        return named[0] if named else next(headed, None)

    def names(self) -> str:
        return ", ".join(column.name for column in self.columns if column.offered)

    def absent(self, table: FileTable) -> list[Column]:
        return [column for column in self.columns if column.name not in table.columns]

    def with_synonyms(self) -> "Shape":
        """With the headings that all layouts share, where no other column here has them."""
        columns, taken = [], set(self.keys)
        for column in self.columns:
            shared = [
                each for each in SYNONYMS.get(column.name, ()) if column_key(each) not in taken
            ]
            taken.update(map(column_key, shared))
            columns.append(replace(column, also=(*column.also, *shared)) if shared else column)
        return replace(self, columns=columns)

    def excusing(self, names: Iterable[str]) -> "Shape":
        """With these columns optional, unless the user has named a heading for them."""
        excused = [column for name in names if (column := self.column(name)) and not column.chosen]
        columns = [replace(c, required=False) if c in excused else c for c in self.columns]
        return replace(self, columns=columns)

    def corrected(self, chosen: Mapping[str, str]) -> "Shape":
        """With the user's heading for some columns. An empty heading leaves a column unread."""
        if not chosen:
            return self
        headings = {}
        for name, heading in chosen.items():
            if (found := self.column(name)) is None:
                raise Refused(f"{shown(name)} is not a column of this layout ({self.names()}).")
            headings[found.name] = heading
        taken = set(map(column_key, headings.values()))

        def correct(column: Column) -> Column:
            heading = headings.get(column.name)
            if heading is None:
                return replace(column, only=tuple(k for k in column.keys if k not in taken))
            if heading:
                return replace(column, only=(heading,), required=True, chosen=heading)
            return replace(column, only=())

        return replace(self, columns=[correct(column) for column in self.columns])

    def lacking(self, cells: list[str]) -> list[str]:
        keys = list(map(column_key, cells))
        lacking = [c for c in self.columns if c.required and not c.find(keys)]
        dated = any(column.name == "date" for column in self.columns)
        return [c.name for c in lacking if not (dated and c.name in TIMES and not c.chosen)]

    def heading_row(self, grid: Grid) -> int | None:
        top = [tidy(cells) for cells in grid[:ROWS_SEARCHED]]
        filled = [sum(map(bool, cells)) for cells in top]
        # With nothing else to go by, a title is a row much emptier than the table.
        described = self.is_heading or any(c.required and not c.chosen for c in self.columns)
        least = 0 if described else max(filled, default=0) // 2
        fitting = [
            index
            for index, cells in enumerate(top)
            if (filled[index] > least or self._known(cells) > 1)
            and not self.lacking(cells)
            and (self.is_heading is None or self.is_heading(cells))
        ]
        near = [i for i in fitting if not described or i <= fitting[0] + MOST_TITLE_ROWS]
        return max(near, key=lambda index: self._known(top[index]), default=None)

    def columns_found(self, grid: Grid) -> int | None:
        """None if the grid has no such table."""
        index = self.heading_row(grid)
        return None if index is None else self._known(tidy(grid[index]))

    def _known(self, cells: list[str]) -> int:
        return len(self.keys.intersection(map(column_key, cells)) - {""})


def likely_column(heading: str, columns: Iterable[Column]) -> str | None:
    """The column whose name is close to the heading, or is among its words."""
    key, words = column_key(heading), set(words_in(heading))
    for column in columns:
        if column.offered and column.only != () and len(key) > 2:
            is_close = get_close_matches(key, [column_key(column.name)], 1, ALIKE)
            is_close = is_close or get_close_matches(key, list(column.keys), 1, ALIKE_A_SYNONYM)
            if is_close or (set(words_in(column.name)) <= words and words.isdisjoint(_ABOUT)):
                return column.name
    return None
