"""How well a file fits a layout, judged from its first rows, for `import auto`."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from django.template.defaultfilters import pluralize

from fieldforms.errors import Refused
from fieldforms.importers.files import Grid, Upload, decode, is_workbook, read_workbook
from fieldforms.importers.grids import SEPARATORS, choose_separator, top_rows
from fieldforms.importers.reader import Shape, grid_table
from fieldforms.importers.selecting import Selection
from fieldforms.importers.table import FileTable, Hints
from fieldforms.importers.unread import unread_columns
from fieldforms.models import Station

ROWS_SAMPLED = 600
MOST_HEADINGS_NAMED = 8


class Strength(IntEnum):
    # It has the columns that the layout requires, as files of other layouts might.
    POSSIBLE = 1
    # It has columns that are typical of the layout.
    LIKELY = 2
    # It has what no other layout's file would.
    CERTAIN = 3


@dataclass(frozen=True)
class LayoutFit:
    """The stronger fit wins, and then the one that reads more columns. A tie is the user's."""

    strength: Strength
    # Ends the sentence “This file is read as Fish: …”.
    why: str
    columns_read: int = 0
    # The layout's file input and the file's key, where it has several inputs.
    input: str = ""
    key: str = ""
    # The layout's options that the file settles. The user's own come first.
    options: Mapping[str, Any] = field(default_factory=dict)


class Sample:
    """The top of one file, with the options that the user gave."""

    def __init__(self, upload: Upload, options: Mapping[str, Any], hints: Hints) -> None:
        self.upload, self.options, self.hints = upload, options, hints
        self.station = Station.objects.filter(code=(options.get("station") or "").lower()).first()
        # Empty for a workbook or a zip.
        self.text = "" if upload.is_zip else decode(upload, hints.encoding)[0][:1_000_000]
        self._sheets: dict[str, Grid] = {}
        if is_workbook(upload):
            self._sheets = read_workbook(upload, upload.sheet or hints.sheet or "", ROWS_SAMPLED)

    def grids(self) -> list[Grid]:
        """Each way to part the file into cells."""
        if self.upload.is_zip:
            return list(self._sheets.values())
        return [top_rows(self.text, mark) for mark in SEPARATORS if mark in self.text]

    def table(self, shape: Shape) -> FileTable | None:
        """Its first rows, if it has the shape. A species is left for the import to ask for."""
        chosen = self.options.get("columns") or {}
        own = {name: heading for name, heading in chosen.items() if shape.column(name)}
        supplied = ["species", *Selection.of(self.options).supplied]
        sought = shape.with_synonyms().corrected(own).excusing(supplied)
        sheets, separator = self._sheets, ""
        if self.text:
            separator = choose_separator(self.text, sought.heading_row)
            sheets = {self.upload.name: top_rows(self.text, separator, ROWS_SAMPLED)}
        tables = []
        for title, grid in sheets.items():
            with suppress(Refused):
                tables.append(grid_table(title, grid, sought, self.hints, separator))
        return max(tables, key=lambda table: len(table.columns), default=None)

    def fit(
        self, shape: Shape, typical: Iterable[str] = (), *, certain: bool = False
    ) -> LayoutFit | None:
        """Likely if the file has the shape and any of its `typical` columns."""
        table = self.table(shape)
        if table is None:
            return None
        if certain:
            return fit_of(table, shape, Strength.CERTAIN)
        is_typical = bool(table.columns.keys() & set(typical))
        return fit_of(table, shape, Strength.LIKELY if is_typical else Strength.POSSIBLE)


def fit_of(table: FileTable, shape: Shape, strength: Strength, why: str = "") -> LayoutFit:
    """Unless told why, it names the headings that the layout would read."""
    unread = set(unread_columns(table, shape))
    own = table.headings[: table.width]
    read = [text for at, text in enumerate(own) if text and at not in unread]
    named = ", ".join(text[:40] for text in read[:MOST_HEADINGS_NAMED])
    if len(read) > MOST_HEADINGS_NAMED:
        named += f" and {len(read) - MOST_HEADINGS_NAMED} more"
    return LayoutFit(strength, why or f"it has the column{pluralize(read)} {named}", len(read))
