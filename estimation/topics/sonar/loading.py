"""A season's sonar recordings and hand counts as arrays of bank × day × hour × block."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.methods.arrays import Booleans, Floats
from estimation.methods.expansion import HOURS, Design
from estimation.methods.sonar import block_sums
from estimation.topics.tower.analysis import design_of, usable_share
from fieldforms.models import Season, Site
from fieldforms.models.sonar import (
    OVERRUN,
    SonarCount,
    SonarExclusion,
    SonarRecording,
    read_targets,
)
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.services.sonar_banks import banks_of

SONAR_INPUTS = ("sonar_recording", "sonar_exclusion")
NO_BLOCK = -1
_TARGET = np.dtype(
    [*((name, "i8") for name in ("bank", "day", "hour", "block", "direction")), ("length", "f8")]
)


@dataclass(frozen=True)
class SonarData:
    banks: list[Site]
    dates: list[datetime.date]
    design: Design
    # Bank × day × hour × block: a recording starts in it.
    recorded: Booleans
    # By day.
    ruled_out: Booleans
    # Measured targets of a salmon's length. Hour and block are NO_BLOCK outside any block.
    fish: NDArray[Any]
    # Bank × day × hour × block, NaN where there is none: net passage by hand count.
    hand_large: Floats
    hand_small: Floats
    # How many recordings or targets enter no estimate, by cause.
    left_out: dict[str, int]

    @cached_property
    def usable(self) -> Booleans:
        """Day × hour × block: every bank recorded it, on a day that is not ruled out."""
        whole = self.recorded.all(axis=0) & self.recorded.any(axis=0)
        return np.asarray(whole & ~self.ruled_out[:, None, None])

    def by_bank(self, weights: ArrayLike) -> Floats:
        """Net sums of a weight for each target, NaN where a bank has no recording."""
        placed = self.fish["hour"] != NO_BLOCK
        places = tuple(self.fish[name][placed] for name in ("bank", "day", "hour", "block"))
        passage = np.asarray(weights, dtype=float) * self.fish["direction"]
        return block_sums(self.recorded, places, passage[placed])


def load_sonar(season: Season) -> SonarData:
    design, sites = design_of(season), banks_of(season)
    banks = {site.pk: index for index, site in enumerate(sites)}
    recordings = list(
        SonarRecording.counting(season)
        .filter(site__in=sites)
        .order_by("date", "time", "site_id", "entry_order")
        .values_list("date", "site_id", "time", "first_mark", "minutes", "targets")
    )
    by_hand = list(
        SonarCount.counting(season)
        .filter(site__in=sites, missed=False)
        .values_list(
            "date", "site_id", "hour", "up", "down", "small_up", "small_down", "minutes_watched"
        )
    )
    dates = sorted({row[0] for row in recordings} | {row[0] for row in by_hand})
    days = {date: index for index, date in enumerate(dates)}
    blocks = int(60 // design.period_minutes)
    recorded = np.zeros((len(sites), len(dates), HOURS, blocks), dtype=bool)
    shortest, fish, starts = SonarSettings.of(season).sonar_min_length, [], set()
    left_out = dict.fromkeys(("no_start", "too_long", "repeated", "unmeasured", "short"), 0)
    for date, site, start, first_mark, minutes, targets in recordings:
        bank, day, hour, block = banks[site], days[date], NO_BLOCK, NO_BLOCK
        if start is None:
            left_out["no_start"] += 1
            # As ADF&G does: its fish count if another recording covers the block they passed in.
            hour, block = _block_of(first_mark, design) if first_mark else (hour, block)
        elif (bank, day, start) in starts:
            left_out["repeated"] += 1
            continue
        elif (minutes or 0) > design.period_minutes * OVERRUN:
            left_out["too_long"] += 1
        else:
            hour, block = _block_of(start, design)
            recorded[bank, day, hour, block] = True
            starts.add((bank, day, start))
        for length, direction in read_targets(targets):
            if length is None or length < shortest:
                left_out["unmeasured" if length is None else "short"] += 1
            else:
                fish.append((bank, day, hour, block, direction, length))
    large, small = np.full(recorded.shape, np.nan), np.full(recorded.shape, np.nan)
    for date, site, hour, up, down, small_up, small_down, minutes in by_hand:
        place = banks[site], days[date], hour, 0
        share = usable_share(minutes, design)
        large[place], small[place] = _net(up, down) / share, _net(small_up, small_down) / share
    spans = list(SonarExclusion.counting(season).values_list("first_day", "last_day"))
    ruled_out = np.array([any(a <= date <= b for a, b in spans) for date in dates], dtype=bool)
    table = np.array(fish, dtype=_TARGET)
    return SonarData(sites, dates, design, recorded, ruled_out, table, large, small, left_out)


def _block_of(time: datetime.time, design: Design) -> tuple[int, int]:
    return time.hour, int(min(time.minute, 60 - design.period_minutes) // design.period_minutes)


def _net(up: int | None, down: int | None) -> float:
    return np.nan if up is None and down is None else (up or 0) - (down or 0)
