"""What a season keeps for the station's later years. Each is by species."""

import datetime
from typing import NamedTuple


class KeptDay(NamedTuple):
    fish: float
    method: str


# None for a day that was observed, but set aside.
KeptDays = dict[str, dict[datetime.date, KeptDay | None]]
KeptCounts = dict[str, dict[datetime.date, int]]
# By sex.
KeptLengths = dict[str, dict[str, list[int]]]
