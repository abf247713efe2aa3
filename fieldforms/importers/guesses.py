"""Which heading each of a layout's columns was found under, for the user to check."""

from typing import TypedDict

from fieldforms.importers.files import Grid
from fieldforms.importers.reader import Shape
from fieldforms.importers.vocabulary import column_key

MOST_HEADINGS = 200
EXAMPLES = 3


class Heading(TypedDict):
    text: str
    examples: list[str]
    # The layout's column that is read from it, if any.
    column: str


class Guess(TypedDict):
    headings: list[Heading]
    # Headings that are read by their pattern, and leave nothing to choose.
    also_read: list[str]
    columns: list[str]
    required: list[str]


def guess_columns(shape: Shape, corrected: Shape, headings: list[str], rows: Grid) -> Guess:
    """Repeated headings are found by position, and are left out."""
    keys = list(map(column_key, headings))
    found = {at: column for column in corrected.columns for at in column.find(keys)}
    listed: list[Heading] = []
    also_read = []
    for at, text in enumerate(headings[:MOST_HEADINGS]):
        column = found.get(at)
        if column is None and shape.also_reads(text):
            also_read.append(text)
        elif keys[at] and keys.count(keys[at]) == 1 and not (column and column.repeats):
            cells = dict.fromkeys(row[at][:30] for row in rows if at < len(row) and row[at])
            name = column.name if column else ""
            listed.append({"text": text, "examples": list(cells)[:EXAMPLES], "column": name})
    read = {heading["column"] for heading in listed}
    own = [c for c in shape.columns if not c.repeats and (c.offered or c.name in read)]
    return {
        "headings": listed,
        "also_read": also_read,
        "columns": [column.name for column in own],
        "required": [column.name for column in own if column.required],
    }
