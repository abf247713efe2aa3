"""Rows of a table that hold no record: totals, units, footnotes and filled-down formulas."""

import re
from collections.abc import Sequence

from fieldforms.importers import spellings
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import phrases

FOOTNOTES = "Footnotes"
FILLED_DOWN = "Rows below the last record that hold only filled-down values"
_TOTALS = re.compile(
    r"((grand|season|daily|sub) ?)?(totals?|sum)\s*:?|week(ly| ?\d+)? totals?:?", re.IGNORECASE
)
_SUMMARY = re.compile(
    r"(\w+ )?totals?\b.*|(mean|average|avg|median|min(imum)?|max(imum)?|std ?dev|count)\b\D*",
    re.IGNORECASE,
)
_MARKED_NOTE = re.compile(r"[*†‡]+\s*\w.* |#+ +[a-z].* |(notes?|source|nb)\s*:", re.IGNORECASE)
NO_FISH = re.compile(
    r"no (fish|catch|samples?|carcasses)\b|nothing caught|none caught", re.IGNORECASE
)
_PROSE = re.compile(r"[^\W\d]{2}.* .*[^\W\d]{2}.* .*[^\W\d]")
_UNITS = {"%", "mm", "cm", "in", "ft", "kg", "°c", "fish", "tags", "min", "minutes"}
# What a formula gives for an empty row.
_NO_RESULT = re.compile(
    r"0([.,]0+)?%?|false|#[a-z/0]+[!?]|=.+|0?0:00(:00)?|0?1/0?0/(19)?00|0-jan(-00)?"
    r"|1899-12-3[01]|1900-01-00",
    re.IGNORECASE,
)
# Columns that say where a record belongs, and are often filled in ahead of it.
_CONTEXT = frozenset(
    phrases(
        "event, site, river, species, year, season, station, gear, mesh, crew, fish_number,"
        "length_type, tag_type, method, card, column"
    )
)
FEWEST_FILLED_WITH_A_SPECIES = 3


def why_not_data(cells: list[str], headings: list[str]) -> str | None:
    first = next(filter(None, cells), None)
    if first is None or first.startswith("```"):
        return "Empty rows"
    if first.lower() in spellings.MISSING and all(map(spellings.is_missing, cells)):
        return "Empty rows"
    if _TOTALS.fullmatch(first):
        return "Totals"
    if (_MARKED_NOTE.match(first) or NO_FISH.match(first)) and not any(
        cell[:1].isdigit() for cell in cells
    ):
        return FOOTNOTES
    return "Titles and headings" if cells == headings else None


def is_units(cells: list[str]) -> bool:
    words = {cell.strip("()[] ").lower() for cell in cells} - spellings.MISSING
    return words <= _UNITS


def _is_void(cell: str) -> bool:
    return spellings.is_missing(cell) or bool(_NO_RESULT.fullmatch(cell))


def drop_tail(table: FileTable) -> None:
    """Pass over what follows the last record. A row with any value of its own is a record."""
    anchor = table.columns.get("date", table.columns.get("day", table.columns.get("year")))
    if anchor is None and not table.columns.keys() - _CONTEXT:
        return
    context = {at for name, at in table.columns.items() if name in _CONTEXT} - {anchor}
    measured = set(table.columns.values()) - context
    reasons: dict[Row, str] = {}
    for row in reversed(table.rows):
        if reason := _remark(row, anchor, measured, context):
            reasons[row] = reason
        elif all(_is_void(row.cells[at]) for at in measured):
            reasons[row] = FILLED_DOWN
        else:
            break
    filled = [row for row in reversed(reasons) if reasons[row] == FILLED_DOWN]
    if not _are_filled_down(table, filled, measured, context):
        reasons = {row: reason for row, reason in reasons.items() if reason != FILLED_DOWN}
    if 0 < len(reasons) < len(table.rows):
        table.pass_over(dict(reversed(reasons.items())))


def _remark(row: Row, anchor: int | None, measured: set[int], context: set[int]) -> str | None:
    """Whether the row is a footnote, or a summary such as `Mean length`."""
    if anchor is not None and spellings.is_date(row.cells[anchor]):
        return None
    filled = {at: cell for at, cell in enumerate(row.cells) if not _is_void(cell)}
    first = next(iter(filled.values()), "")
    if _SUMMARY.fullmatch(first):
        return "Totals"
    is_lone_text = len(filled) == 1 and filled.keys() <= {0, anchor} and anchor is not None
    if is_lone_text and first[0].isalpha() and not filled.keys() & context:
        return FOOTNOTES
    others = [cell for at, cell in list(filled.items())[1:] if at in measured]
    if _PROSE.search(first) and all(" " in cell and cell[0].isalpha() for cell in others):
        is_a_place = any(row.cells[at] == first for at in context) and len(filled) > 1
        return None if is_a_place and anchor is None else FOOTNOTES
    return None


def _are_filled_down(
    table: FileTable, rows: Sequence[Row], measured: set[int], context: set[int]
) -> bool:
    # A few rows with a species could be fish whose date is written once for the day.
    could_be_fish = len(measured) < 2 or len(rows) < FEWEST_FILLED_WITH_A_SPECIES
    if could_be_fish and any(row.text("species") for row in rows):
        return False
    for at in set(range(len(table.headings))) - measured - context:
        cells = [row.cells[at] for row in rows if not _is_void(row.cells[at])]
        is_constant = len(cells) > 1 and len(set(cells)) == 1
        if cells and not (is_constant or spellings.is_numbering(cells)):
            return False
    return True
