"""Numbers, dates and methods as pages and reports say them."""

import datetime
from collections.abc import Sequence
from itertools import groupby

from fieldforms.protocol.abundance import SOURCES

# Where a year's preferred estimate came from.
YEAR_SOURCES = SOURCES | {"known": "Complete count", "estimated": "Estimate typed in"}
TRUST_LABELS = {
    "sound": "Sound",
    "so_far": "So far",
    "minimum": "Minimum",
    "unreliable": "Unreliable",
}
BLANK = "–"


def number(value: float | None, places: int = 0) -> str:
    if value is None:
        return BLANK
    return f"{value:z,.{places}f}".replace("-", "−")


def short_date(day: str | datetime.date) -> str:
    date = datetime.date.fromisoformat(str(day))
    return f"{date:%b} {date.day}"


def percent(value: float | None, places: int = 0) -> str:
    return BLANK if value is None else f"{value:.{places}%}"


def exact_percent(value: float) -> str:
    """For a setting, which rounding would turn into another: 12.3% meets 12.5%, but not 12%."""
    return f"{value * 100:g}%"


def with_se(value: float, se: float | None, places: int = 0) -> str:
    return number(value, places) + ("" if se is None else f" (SE {number(se, places)})")


def long_date(date: str | datetime.date) -> str:
    found = datetime.date.fromisoformat(str(date))
    return f"{found:%B} {found.day}"


def plural(how_many: int, one: str, many: str = "") -> str:
    return f"{how_many:,} {one if how_many == 1 else many or f'{one}s'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def spans(numbers: str) -> str:
    """Rising whole numbers with their runs shortened: `2, 3, 4, 9` is `2 to 4, 9`."""
    pairs = enumerate(map(int, numbers.split(",")))
    runs = [[n for _, n in run] for _, run in groupby(pairs, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs)


def days(count: int) -> str:
    return plural(count, "day")


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else number(p, 3)


def interval(lower: float | None, upper: float | None) -> str:
    return BLANK if lower is None or lower == upper else between(lower, upper)


def between(lower: float | None, upper: float | None) -> str:
    return f"{number(lower)} to {number(upper)}"


LISTED_DATES = 4


def some_dates(dates: Sequence[str | datetime.date]) -> str:
    names = [short_date(day) for day in dates]
    if len(names) > LISTED_DATES:
        return f"{', '.join(names[:LISTED_DATES])} and {len(names) - LISTED_DATES} more"
    return listed(names)
