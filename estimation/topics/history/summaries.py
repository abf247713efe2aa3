"""What a season keeps for the station's later years. Each is by species."""

import datetime
from dataclasses import dataclass, field
from typing import NamedTuple


class KeptDay(NamedTuple):
    fish: float
    method: str


# None for a day that was observed, but set aside.
KeptDays = dict[str, dict[datetime.date, KeptDay | None]]
KeptCounts = dict[str, dict[datetime.date, int]]
# By sex.
KeptLengths = dict[str, dict[str, list[int]]]


@dataclass
class KeptMarks:
    species: list[str] = field(default_factory=list)
