"""A column of ages, in European or Gilbert-Rich notation or in years."""

import re
import unicodedata

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.importers import fish_cells
from fieldforms.importers.table import FileTable
from fieldforms.importers.vocabulary import column_key, phrases
from fieldforms.kinds import Whole, shown

EUROPEAN, TOTAL, GILBERT_RICH = "european", "total", "gilbert-rich"
YEARS = Whole(1, 19)
# Where a file has several, the first listed is read.
TOTAL_HEADINGS = phrases("best age, age best, total age, age total, brood age")
GILBERT_RICH_HEADINGS = phrases("gilbert rich, gilbert rich age, gr age, age gr")
HEADINGS = (
    *phrases("european age, age european, euro age, eu age, age eu, age class, final age"),
    *GILBERT_RICH_HEADINGS,
    *TOTAL_HEADINGS,
    *phrases("scale age, age scale, otolith age"),
)
_GILBERT_RICH = re.compile(r"([1-9])(?:[._,]| ?sub ?| ?\()?([1-9])\)?", re.IGNORECASE)


class Ages:
    """Calling it reads a cell, or raises ValueError."""

    def __init__(self, table: FileTable, column: str = "age") -> None:
        at = table.position(column)
        self.heading = "" if at is None else table.headings[at]
        cells = (row.text(column) for row in table.rows)
        numbers = [fish_cells.code(text) for text in cells if text and text[0].isdigit()]
        self._has_points = any(re.fullmatch(r"\d[.,]\d+", text) for text in numbers)
        self.stated = table.hints.age_notation
        self.notation = self.stated or self._notation(table, numbers)

    def _notation(self, table: FileTable, numbers: list[str]) -> str:
        key = column_key(self.heading)
        if key in map(column_key, GILBERT_RICH_HEADINGS):
            return GILBERT_RICH
        # Some agencies keep European ages under `totalAge`.
        are_years = not self._has_points and 2 * sum(len(n) == 1 for n in numbers) >= len(numbers)
        if key in map(column_key, TOTAL_HEADINGS) and are_years:
            return TOTAL
        # As European ages, 42 and 52 would be fish that spent four and five years in fresh water.
        doubtful = [n for n in numbers if re.fullmatch(r"[3-9][1-4]", n) and n[0] >= n[1]]
        if "euro" not in key and len(doubtful) > 0.8 * len(numbers):
            raise Refused(
                f"{table.name}, column {shown(self.heading)}: ages such as {doubtful[0]} could be "
                "in either notation. Say which with --age-notation gilbert-rich or "
                "--age-notation european."
            )
        return EUROPEAN

    def __call__(self, text: str) -> Values:
        plain = fish_cells.code(unicodedata.normalize("NFKC", text))
        if self.notation == TOTAL and plain[0].isdigit():
            return {} if plain == "0" else {"age_years": YEARS.clean(plain)}
        if self.notation == GILBERT_RICH and plain[0].isdigit():
            return _from_gilbert_rich(plain)
        if self.stated == EUROPEAN and re.fullmatch(r"\d", text):
            # A spreadsheet makes 1 of 1.0, and 3 of 03.
            return {"age": f"{text}.0" if self._has_points else f"0.{text}"}
        return dict(fish_cells.age(text))


def _from_gilbert_rich(text: str) -> Values:
    """The year of life at return, and the year of life in which the fish went to sea."""
    if re.fullmatch(r"\d[a-z?]", text, re.IGNORECASE):
        return {"age_error": text}
    parts = _GILBERT_RICH.fullmatch(text)
    if not parts or parts[1] < parts[2]:
        raise ValueError(f"{shown(text)} is not an age in Gilbert-Rich notation, such as 52.")
    total, at_sea_entry = int(parts[1]), int(parts[2])
    return {"age": f"{at_sea_entry - 1}.{total - at_sea_entry}"}
