"""A file's text as rows of cells."""

import csv
import io
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from fieldforms.errors import Refused
from fieldforms.importers.files import Grid
from fieldforms.importers.vocabulary import column_key, phrases, species_named

SEPARATORS = ",\t;|"
ROWS_SEARCHED = 100
_INVISIBLE = re.compile("[\u200b\u2060\u00ad]")
# The accounting format pads its dash to the width of a number's decimals.
ACCOUNTANTS_ZEROS = frozenset({"-   ", " -   "})
_UNDER_A_SPECIES = frozenset(
    phrases(
        "up, down, net, upstream, downstream, live, dead, adult, adults, jack, jacks, daily, cum,"
        "cumulative, count, total, male, males, female, females"
    )
)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def top_rows(text: str, separator: str, most: int = ROWS_SEARCHED) -> Grid:
    try:
        return list(islice(_reader(text[:1_000_000], separator), most))
    except csv.Error:
        return []


def choose_separator(text: str, heading_row: Callable[[Grid], int | None]) -> str:
    if stated := re.match(r'"?sep=([^\r\n"])', text, re.IGNORECASE):
        return stated[1]

    def fit(separator: str) -> tuple[bool, int]:
        top = top_rows(text, separator)
        index = heading_row(top)
        if index is None or len(top[index]) == 1:
            return False, sum(map(len, top))
        return True, len(top[index])

    return max(SEPARATORS, key=fit)


def split(name: str, text: str, separator: str) -> Grid:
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
    # Interned, because a long file says the same few things over and over.
    return [sys.intern(cell.strip() if cell.isascii() else _tidy_unicode(cell)) for cell in cells]


def _tidy_unicode(cell: str) -> str:
    spaced = _INVISIBLE.sub("", cell).replace("\xa0", " ").replace("\u202f", " ")
    return unicodedata.normalize("NFC", spaced).strip()


def join_headings(grid: Grid) -> Grid:
    """Species in one row over `Up` and `Down` in the next become `Chinook Up` and the like."""
    for index in range(min(len(grid), ROWS_SEARCHED) - 1):
        upper, lower = tidy(grid[index]), tidy(grid[index + 1])
        width = max(len(upper), len(lower))
        upper += [""] * (width - len(upper))
        lower += [""] * (width - len(lower))
        beneath = [low for high, low in zip(upper, lower, strict=True) if species_named(high)]
        if len(beneath) > 1 and all(column_key(text) in _UNDER_A_SPECIES for text in beneath):
            return [*grid[:index], [], _joined(upper, lower), *grid[index + 2 :]]
    return grid


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    headings, group = [], ""
    for high, low in zip(upper, lower, strict=True):
        # A merged cell is saved in its first column only.
        group = high or (group if column_key(low) in _UNDER_A_SPECIES else "")
        headings.append(f"{group} {low}".strip())
    return headings
