"""Dates and times that a file spreads over several columns, or packs into one."""

import re

from fieldforms.importers import spellings
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import DAY_OF_YEAR, MEANINGS, column_key, phrases, words_in

_DAY_OF_YEAR = frozenset(map(column_key, DAY_OF_YEAR))
_ORDER = re.compile(r"\b(?:(mm?[-/.]dd?)|dd?[-/.]mm?)\b", re.IGNORECASE)
_ROWS_SAMPLED = 500
# These dates are of the record, and not of the fish.
_OFFICE = phrases(
    "entry, entered, edit, edited, modified, updated, created, export, download, read, aged,"
    "received, checked, qc, upload, uploaded, submission"
)
_ZONED = re.compile(r":\d\d(\.\d+)?\s*(z|utc|[+-]00:?00)$", re.IGNORECASE)


def settle_years(table: FileTable) -> None:
    """A winter run's `2023-24` is 2023. A `Season` of spring or fall is no year."""
    for name in table.columns.keys() & {"year", "season"}:
        at = table.columns[name]
        written = {row.cells[at] for row in table.rows}
        if table.has("season") and any(written) and all(map(str.isalpha, filter(None, written))):
            del table.columns[name]
        elif spans := {
            text for text in written if re.fullmatch(r"\d{4} ?[-/–] ?\d\d(\d\d)?", text)
        }:
            for row in table.rows:
                row.cells[at] = row.cells[at][:4] if row.cells[at] in spans else row.cells[at]


def find_date(table: FileTable) -> None:
    """The one column of dates under a heading such as `Tagging date`, if there is none better."""

    def has_dates(at: int) -> bool:
        written = [text for row in table.rows[:_ROWS_SAMPLED] if (text := row.cells[at])]
        return 2 * sum(map(spellings.is_date, written)) > len(written)

    at = table.position("date")
    if at is None or (column_key(table.headings[at]) == "day" and not has_dates(at)):
        free = (index for index in range(table.width) if index not in table.columns.values())
        words = {index: set(words_in(table.headings[index])) for index in free}
        dated = [i for i, own in words.items() if own & {"date", "dt"} and own.isdisjoint(_OFFICE)]
        if len(dated) == 1 and has_dates(dated[0]):
            table.columns["date"] = dated[0]


def settle_dates(table: FileTable) -> None:
    at = table.position("date")
    if at is None:
        return
    heading = table.headings[at]
    keys = list(map(column_key, table.headings))
    months = [index for index, key in enumerate(keys) if key in ("month", "mon", "mo")]
    written = [text for row in table.rows[:_ROWS_SAMPLED] if (text := row.text(at))]
    are_numbers = all(re.fullmatch(r"\d{1,3}", spellings.word(text)) for text in written)
    if are_numbers and months and keys[at] not in _DAY_OF_YEAR:
        _from_parts(table, at, months[0], keys)
    elif are_numbers and keys[at] in _DAY_OF_YEAR:
        for row in table.rows:
            if text := row.text(at):
                row.cells[at] = f"day {spellings.word(text)}"
    elif stated := _ORDER.search(heading):
        order = spellings.MONTH_FIRST if stated[1] else spellings.DAY_FIRST
        table.assume_date_order("date", order)
    if any(map(_ZONED.search, written)):
        table.remarks.append("Its times are marked UTC, and are read as the station's own.")


def _from_parts(table: FileTable, day: int, month: int, keys: list[str]) -> None:
    """Only the calendar's `year` is part of a date: a run year may be the year before."""
    year = keys.index("year") if "year" in keys else None
    parts = [at for at in (month, day, year) if at is not None]

    def date(row: Row) -> str:
        if not (row.text(month) and row.text(day)):
            return ""
        return "/".join(spellings.word(text) for at in parts if (text := row.text(at)))

    heading = ", ".join(table.headings[at] for at in parts)
    table.add_column("date", heading, date, beside=day)
    table.assume_date_order("date", spellings.MONTH_FIRST)


def split_times(table: FileTable, name: str) -> None:
    """Give the column `name` the times of a date-time column, if the file has no other."""
    at = table.position("date")
    keys = set(map(column_key, table.headings))
    if at is None or keys & set(map(column_key, MEANINGS["time"])):
        return
    written = [text for row in table.rows[:_ROWS_SAMPLED] if (text := row.text(at))]
    times = [time for text in written if (time := spellings.time_in(text))]
    if all(re.fullmatch(r"0?0:00(:00)?|12:00(:00)? ?am", time) for time in times):
        return
    # Spreadsheets and R write a midnight as the date alone.
    midnight = "00:00" if len(times) > len(written) / 2 else ""

    def time_of(row: Row) -> str:
        text = row.text(at)
        return (spellings.time_in(text) or midnight) if text else ""

    table.add_column(name, table.headings[at], time_of, beside=at)
