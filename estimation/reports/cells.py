"""The kinds of column that documents use, and values as their sentences say them."""

import datetime
from collections.abc import Mapping, Sequence

from estimation.reports.document import Field
from estimation.wording import number, short_date

BLANK = "–"


def count(label: str, name: str, places: int = 0) -> Field:
    return Field(label, lambda row: number(row.get(name), places))


def share(label: str, name: str, places: int = 0) -> Field:
    return Field(label, lambda row: percent(row.get(name), places))


def p_value(name: str = "p") -> Field:
    def cell(p: float | None) -> str:
        return "<0.001" if p is not None and p < 0.001 else number(p, 3)

    return Field("p", lambda row: cell(row[name]))


def text(label: str, name: str, words: Mapping[str, str] | None = None) -> Field:
    def cell(value: object) -> str:
        return BLANK if value in (None, "") else (words or {}).get(str(value), str(value))

    return Field(label, lambda row: cell(row.get(name)), numeric=False)


def day(label: str = "Date", name: str = "date") -> Field:
    return Field(label, lambda row: short_date(row[name]) if row[name] else BLANK, numeric=False)


def yes_no(label: str, name: str) -> Field:
    words = {True: "Yes", False: "No", None: BLANK}
    return Field(label, lambda row: words[row[name]], numeric=False)


def span(label: str, low: str, high: str) -> Field:
    def cell(first: float | None, last: float | None) -> str:
        return BLANK if first is None else f"{number(first)}–{number(last)}"

    return Field(label, lambda row: cell(row[low], row[high]))


def percent(value: float | None, places: int = 0) -> str:
    return BLANK if value is None else f"{value:.{places}%}"


def with_se(value: float, se: float | None, places: int = 0) -> str:
    return number(value, places) + ("" if se is None else f" (SE {number(se, places)})")


def long_date(date: str | datetime.date) -> str:
    found = datetime.date.fromisoformat(str(date))
    return f"{found:%B} {found.day}"


def plural(how_many: int, one: str, many: str = "") -> str:
    return f"{how_many:,} {one if how_many == 1 else many or f'{one}s'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
