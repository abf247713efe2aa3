"""Numbers, dates and methods as the pages say them."""

import datetime

from estimation.methods.daily import Method
from fieldforms.protocol.abundance import SOURCES

# Label and colour. The colours differ in lightness too, for print and for colour-blind readers.
METHODS: dict[str, tuple[str, str]] = {
    Method.TOWER: ("Tower", "#11697a"),
    Method.TOWER_ONE_SHIFT: ("Tower, one shift", "#7cc3cc"),
    Method.SONAR_MIXTURE: ("Sonar, mixture", "#4b3f94"),
    Method.SONAR_THRESHOLD: ("Sonar, by length", "#9c90d8"),
    Method.MOVING_AVERAGE: ("Moving average", "#e8a33d"),
    Method.RUN_TIMING: ("Run-timing model", "#c4608c"),
    Method.MANUAL: ("Set by biologist", "#4a4a4a"),
    Method.NONE: ("No estimate", "#dcdfe1"),
}
# Where a year's preferred estimate came from.
YEAR_SOURCES = SOURCES | {"known": "Complete count", "estimated": "Estimate typed in"}


def number(value: float | None, places: int = 0) -> str:
    if value is None:
        return "–"
    return f"{value:z,.{places}f}".replace("-", "−")


def short_date(day: str | datetime.date) -> str:
    date = datetime.date.fromisoformat(str(day))
    return f"{date:%b} {date.day}"


def days(count: int) -> str:
    return f"{count} day{'' if count == 1 else 's'}"
