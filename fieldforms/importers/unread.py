"""The columns that a layout did not read: listed, or a stop where they change what rows mean."""

import re
from collections import Counter
from collections.abc import Iterator
from shlex import quote

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.report import WARNING, Report
from fieldforms.importers.selecting import listed, values_of
from fieldforms.importers.shapes import Shape, likely_column
from fieldforms.importers.table import FileTable, column_letter
from fieldforms.importers.vocabulary import (
    DOWN,
    UP,
    are_species,
    meaning_of,
    words_in,
)
from fieldforms.kinds import shown

UNREAD = "Columns not read"
SUGGESTED = "Columns not read that may be needed"
_COLUMN_FOR = {"river": "site"}


def unread_columns(table: FileTable, shape: Shape) -> Iterator[int]:
    used = table.read | set(table.columns.values())
    for at, heading in enumerate(table.headings[: table.width]):
        is_read = at in used or (heading and shape.also_reads(heading))
        if not is_read and (heading or any(row.cells[at] for row in table.rows)):
            yield at


def account_for_columns(tables: dict[FileTable, Shape], report: Report, year: int | None) -> None:
    """Raises Refused for a column without which the rows would be misread."""
    said = set()
    for table, shape in tables.items():
        names = []
        for at in unread_columns(table, shape):
            heading = table.headings[at]
            names.append(heading[:40] or f"column {column_letter(at)} (no heading)")
            if at in table.ignored:
                continue
            if only := _check_meaning(table, shape, at, year):
                names[-1] += f" (always {shown(only)})"
            elif column := likely_column(heading, shape.absent(table)):
                how = f"--column {quote(f'{column}={heading}')}"
                item = f"{table.name}: if {shown(heading)} is the {column}, read it with {how}."
                report.note(SUGGESTED, item, WARNING)
        # Thousands of sonar files may have the same columns.
        if names and tuple(names) not in said:
            said.add(tuple(names))
            report.note(UNREAD, f"{table.name}: {', '.join(names)}", WARNING)


def _check_meaning(table: FileTable, shape: Shape, at: int, year: int | None) -> str | None:
    """Gives the one value of a column that would matter if it had two."""
    values = values_of(table, at)
    meaning = meaning_of(table.headings[at]) or _meaning_of_values(values)
    if not values or meaning is None or meaning in shape.harmless:
        return None
    # A second column of species or places, such as their codes, adds nothing to the one read.
    twin = table.position(_COLUMN_FOR.get(meaning, meaning))
    if twin is not None and _are_twins(table, at, twin):
        return None
    if meaning == "year" and table.columns.keys() & {"year", "season"}:
        return None
    if meaning == "time":
        matters = _has_rows_of_one_day(table) and not table.columns.keys() & {"time", "hour"}
    elif meaning == "year":
        matters = not _agrees_with_dates(table, at, values, year)
    elif meaning == "direction":
        matters = len(values) > 1 or spellings.word(values[0]) in DOWN
    else:
        matters = len(values) > 1
    if matters:
        raise Refused(_stop(table, shape, at, meaning, values))
    return values[0] if len(values) == 1 else None


def _meaning_of_values(values: list[str]) -> str | None:
    words = {spellings.word(value) for value in values[:30]}
    if are_species(words):
        return "species"
    if words & {"up", "upstream", "down", "downstream"} and words <= UP | DOWN:
        return "direction"
    return None


def _are_twins(table: FileTable, at: int, other: int) -> bool:
    pairs = {
        (row.cells[other].lower(), row.cells[at].lower()) for row in table.rows if row.text(at)
    }
    return len(pairs) == len({one for one, _ in pairs}) == len({two for _, two in pairs})


def _has_rows_of_one_day(table: FileTable) -> bool:
    known_by = [table.columns[n] for n in ("date", "year", "species", "site") if n in table.columns]
    days = Counter(tuple(row.cells[at] for at in known_by) for row in table.rows)
    return bool(known_by) and max(days.values()) > 1


def _agrees_with_dates(table: FileTable, at: int, values: list[str], year: int | None) -> bool:
    years = [spellings.word(value) for value in values]
    if not all(re.fullmatch(r"\d{4}", each) for each in years):
        # Such as a `Season` of spring or fall.
        return "year" not in words_in(table.headings[at])
    date = table.position("date") or table.position("day") or 0
    dated = {(row.cells[date], spellings.word(row.cells[at])) for row in table.rows if row.text(at)}
    if len(years) == 1 and year in (None, int(years[0])):
        return True
    return all(spellings.year_in(text) == int(written) for text, written in dated)


def _stop(table: FileTable, shape: Shape, at: int, meaning: str, values: list[str]) -> str:
    heading, ways = table.headings[at] or f"column {column_letter(at)}", []
    if meaning != "time":
        ways.append(f"choose rows with --where {quote(f'{heading}={values[0]}')}")
    column = _COLUMN_FOR.get(meaning, meaning)
    if column in (each.name for each in shape.absent(table)):
        ways.append(f"read it with --column {quote(f'{column}={heading}')}")
    ways.append(f"if it makes no difference, say so with --ignore {quote(heading)}")
    advice = "; or ".join(ways)
    return (
        f"{table.name}: the column {shown(heading)} is not read, but it gives the rows' {meaning} "
        f"({listed(values)}). {advice[0].upper()}{advice[1:]}."
    )
