"""The kinds of column that documents use."""

from collections.abc import Mapping

from estimation.web import wording
from estimation.web.documents.blocks import Field
from estimation.web.wording import BLANK, number, percent, short_date


def count(label: str, name: str, places: int = 0) -> Field:
    return Field(label, lambda row: number(row.get(name), places))


def share(label: str, name: str, places: int = 0) -> Field:
    return Field(label, lambda row: percent(row.get(name), places))


def p_value(name: str = "p") -> Field:
    return Field("p", lambda row: wording.p_value(row[name]))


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
