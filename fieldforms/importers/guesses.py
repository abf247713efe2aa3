"""Which heading each of a layout's columns was found under, for the user to check."""

from typing import Any, NotRequired, TypedDict

from fieldforms.importers.files import Grid
from fieldforms.importers.reader import Shape
from fieldforms.importers.table import FileTable
from fieldforms.importers.vocabulary import column_key, meaning_of

MOST_HEADINGS = 200
EXAMPLES = 3
MOST_VALUES = 60
CHOSEN_BY = ("species", "direction", "river", "site", "year", "count type")


class Heading(TypedDict):
    text: str
    examples: list[str]
    # The layout's column that is read from it, if any.
    column: str
    # Its values where they are few, to choose rows by.
    values: NotRequired[list[str]]


class Found(TypedDict):
    """A layout that a file was found to have."""

    name: str
    file: str
    why: str
    # The options that were taken from an earlier import.
    remembered: dict[str, Any]


class Guess(TypedDict):
    headings: list[Heading]
    # Headings that are read by their pattern, and leave nothing to choose.
    also_read: list[str]
    columns: list[str]
    required: list[str]
    # For `import auto`: the files that these headings are of, or else the layouts that tie.
    found: NotRequired[list[Found]]
    candidates: NotRequired[list[Found]]


def guess_columns(
    shape: Shape, corrected: Shape, headings: list[str], rows: Grid, table: FileTable | None = None
) -> Guess:
    """Repeated headings are found by position, and are left out."""
    keys = list(map(column_key, headings))
    found = {at: column for column in corrected.columns for at in column.find(keys)}
    for own_column in corrected.columns:
        # Some are found by their values.
        place = table.columns.get(own_column.name) if table else None
        if place is not None and place < len(headings) and not own_column.repeats:
            found = {other: each for other, each in found.items() if each is not own_column}
            found[place] = own_column
    listed: list[Heading] = []
    also_read = []
    for at, text in enumerate(headings[:MOST_HEADINGS]):
        column = found.get(at)
        if column is None and (shape.also_reads(text) or (table and at in table.read)):
            also_read.append(text)
        elif keys[at] and keys.count(keys[at]) == 1 and not (column and column.repeats):
            cells = dict.fromkeys(row[at][:30] for row in rows[:50] if at < len(row) and row[at])
            name = column.name if column else ""
            listed.append({"text": text, "examples": list(cells)[:EXAMPLES], "column": name})
            if (meaning_of(text) or name) in CHOSEN_BY:
                listed[-1]["values"] = _few_values(rows, at)
    read = {heading["column"] for heading in listed}
    own = [c for c in shape.columns if not c.repeats and (c.offered or c.name in read)]
    return {
        "headings": listed,
        "also_read": also_read,
        "columns": [column.name for column in own],
        "required": [column.name for column in own if column.required],
    }


def _few_values(rows: Grid, at: int) -> list[str]:
    values = {row[at] for row in rows if at < len(row) and row[at]}
    return sorted(values) if 1 < len(values) <= MOST_VALUES else []
