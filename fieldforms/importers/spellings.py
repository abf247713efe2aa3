"""Numbers, dates and times as people write them. What cannot be read raises ValueError."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from fieldforms.kinds import shown

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "nan", "nd", "n/d", "n.d.", "null"}
    | {"<na>", "no data", "not recorded"}
    | {".", "-", "--", "---", "–", "—"}
)
# In a column of numbers, these too say that there is none.
NO_NUMBER = frozenset(
    {"?", "unk", "unknown", "nc", "n/c", "nm", "n/m", "nr", "ns", "n/s", "missing"}
    | {"no count", "not counted", "not measured", "not taken", "no survey", "not surveyed"}
)
# Lets 29 February be read before its year is known.
LEAP_YEAR = 2000
POINT, COMMA = "point", "comma"
MONTH_FIRST, DAY_FIRST = "mdy", "dmy"

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d*)?", re.ASCII)
_SWAP_MARKS = str.maketrans(",.", ".,")
_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_TIME = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
_TIME_AFTER_DATE = re.compile(rf"[t\s]+{_TIME}\s*(z|utc|[+-]\d\d:?\d\d)?$")
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Ambiguous(ValueError):
    """A spelling with two readings, which an option settles for the whole file."""


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").lower()


def is_missing(text: str) -> bool:
    return text.lower() in MISSING


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether the cells count up by one, as row numbers do."""
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return False
    return all(int(cell) == number for number, cell in enumerate(cells, int(cells[0])))


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return _GUARD.sub("", text)


def word(text: str) -> str:
    """A word or code in lower case, without a full stop or a spreadsheet's `.0`."""
    return re.sub(r"[.,]0*$", "", _plain(text))


@lru_cache(maxsize=65536)
def number_readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that can read it."""
    plain, readings = _plain(text), {}
    for mark, spelling in ((POINT, plain), (COMMA, plain.translate(_SWAP_MARKS))):
        if _PLAIN.fullmatch(spelling) or _GROUPED.fullmatch(spelling):
            number = float(re.sub("[, '’]", "", spelling))
            if math.isfinite(number):
                readings[mark] = number
    return readings


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The one mark that the texts prove, if they prove one."""
    marked = {text for text in texts if "," in text or "." in text}
    proven = {mark for text in marked if len(r := number_readings(text)) == 1 for mark in r}
    return proven.pop() if len(proven) == 1 else None


def _date_parts(text: str) -> list[str]:
    plain = _TIME_AFTER_DATE.sub("", _WEEKDAY.sub("", _plain(text)))
    if _SERIAL.fullmatch(plain):
        return (_EXCEL_EPOCH + datetime.timedelta(int(plain[:5]))).isoformat().split("-")
    if re.fullmatch(r"\d{8}", plain):
        return [plain[:4], plain[4:6], plain[6:]]
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", plain)
    return re.findall(r"\d+|[a-z]+", plain) if re.fullmatch(r"[a-z0-9\s/.,-]{3,40}", plain) else []


def is_date(text: str) -> bool:
    """In either order of day and month."""
    try:
        read_date(text, None, LEAP_YEAR)
    except ValueError as error:
        return isinstance(error, Ambiguous)
    return True


@lru_cache(maxsize=65536)
def year_in(text: str) -> int | None:
    """The year that a date is written with."""
    parts = _date_parts(text)
    if len(parts) != 3:
        return None
    try:
        return _full_year(parts[0] if len(parts[0]) == 4 and parts[0].isdigit() else parts[2], None)
    except ValueError:
        return None


def time_in(text: str) -> str | None:
    """The time after a date, or in a spreadsheet's serial."""
    plain = _plain(text)
    if (serial := _SERIAL.fullmatch(plain)) and serial[1]:
        return read_time(f"0{serial[1]}").isoformat()
    found = _TIME_AFTER_DATE.search(plain)
    if found is None:
        return None
    return plain[found.start(1) : found.start(5) if found[5] else None].strip()


def date_orders(texts: Iterable[str]) -> set[str]:
    """The orders of day and month that the texts prove."""
    orders = set()
    for parts in map(_date_parts, set(texts)):
        if len(parts) > 1 and all(part.isdigit() and len(part) <= 2 for part in parts[:2]):
            first, second = int(parts[0]), int(parts[1])
            if min(first, second) <= 12 < max(first, second) <= 31:
                orders.add(DAY_FIRST if first > 12 else MONTH_FIRST)
    return orders


@lru_cache(maxsize=65536)
def read_date(text: str, order: str | None, year: int | None) -> datetime.date:
    """`year` serves a date that is written without one."""
    parts = _date_parts(text)
    unreadable = ValueError(f"{shown(text)} is not a date; write it as YYYY-MM-DD.")
    if len(parts) not in (2, 3):
        raise unreadable
    if len(parts) == 2 and parts[0] == "day" and parts[1].isdigit():
        return _day_of_year(text, int(parts[1]), year)
    if len(parts) == 3 and len(parts[0]) == 4 and parts[0].isdigit():
        parts, order = [*parts[1:], parts[0]], MONTH_FIRST
    month, day, *written_year = parts
    if day.isalpha() or (month.isdigit() and order == DAY_FIRST):
        month, day = day, month
    elif month.isdigit() and order is None and 0 < int(month) != int(day):
        if max(int(month), int(day)) <= 12:
            raise Ambiguous(
                f"{shown(text)} could have the month or the day first, and the other dates "
                "do not settle it. Say which with --date-order mdy or --date-order dmy."
            )
        month, day = sorted((month, day), key=int)
    if not written_year and year is None:
        raise _no_year(text)
    try:
        full_year = _full_year(written_year[0], year) if written_year else year
        return datetime.date(full_year or 0, _month_number(month), int(day))
    except (ValueError, OverflowError):
        raise unreadable from None


def _no_year(text: str) -> ValueError:
    return ValueError(f"{shown(text)} has no year. Give it with --value year=YYYY.")


def _day_of_year(text: str, number: int, year: int | None) -> datetime.date:
    if year is None:
        raise _no_year(text)
    day = datetime.date(year, 1, 1) + datetime.timedelta(min(number, 400) - 1)
    if day.year != year:
        raise ValueError(f"{year} has no {text}.")
    return day


def _month_number(text: str) -> int:
    named = (n for n, name in enumerate(_MONTHS, 1) if len(text) >= 3 and name.startswith(text))
    return next(named, None) or int(text)


def _full_year(text: str, near: int | None) -> int:
    if len(text) not in (2, 4):
        raise ValueError(text)
    latest = near + 50 if near else datetime.date.today().year + 1
    return int(text) if len(text) == 4 else latest - (latest - int(text)) % 100


def read_time(text: str) -> datetime.time:
    """`9:40`, `9:40:15 PM`, `0940`, the time after a date, or a spreadsheet's part of a day."""
    plain = _plain(text)
    if re.fullmatch(r"0?[.,]\d+|0", plain):
        # A serial's fraction is cut short when saved, and 05:00 must not become 04:59:59.
        step = 1 if len(plain) > 7 else 60
        seconds = min(round(float(plain.replace(",", ".")) * 86400 / step) * step, 86399)
        return datetime.time(seconds // 3600, seconds // 60 % 60, seconds % 60)
    found = re.search(rf"(?:^|[t\s]){_TIME}$", plain) or re.fullmatch(r"(\d\d?)(\d\d)()()", plain)
    if found:
        hour, minute, second = (int(part or 0) for part in found.groups()[:3])
        if found[4] and hour <= 12:
            hour = hour % 12 + (12 if found[4] == "p" else 0)
        if hour < 24 and minute < 60 and second < 60:
            return datetime.time(hour, minute, second)
    raise ValueError(f"{shown(text)} is not a time; write it as HH:MM.")
