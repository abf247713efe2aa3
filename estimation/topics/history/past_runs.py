"""What `past_runs` stores of a station's earlier years, for the forecast and the backtests."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from estimation.methods.forecast.past import Past


@dataclass(frozen=True)
class PastRun:
    """`Past`, as it is stored."""

    first: int
    years: list[int]
    fish: list[list[float]]
    seen: list[tuple[int, float]]
    # The forecast's track record over all dates, as a row of its backtest.
    record: dict[str, Any] | None = None
    # A hash of the observed days that it was made from.
    digest: str = ""
    # Why the track record is too poor for a forecast to be given, if it is.
    withheld: str = ""

    @cached_property
    def past(self) -> Past:
        return Past(self.first, self.years, np.array(self.fish, float, ndmin=2), dict(self.seen))


PastRuns = dict[str, PastRun]
