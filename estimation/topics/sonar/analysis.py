"""Inseason sonar estimates: targets told apart by one length, and expanded like tower counts."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, Column, Row, Table
from estimation.methods.arrays import Floats
from estimation.methods.daily import Candidate, Method
from estimation.methods.expansion import HOURS, Expansion, expand
from estimation.methods.missing_hours import sampling_error
from estimation.methods.sonar import across_banks
from estimation.topics.passage.offers import DayOffers
from estimation.topics.passage.sources import FEEDS
from estimation.topics.passage.steps import Shift
from estimation.topics.sonar.loading import SONAR_INPUTS, SonarData, load_sonar
from estimation.topics.tower.analysis import TowerDetails
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.protocol.tower import TowerSettings

LARGE, SMALL = "large", "small"
BIN_MM = 25
# An hour's coverage on one bank is its number of recorded blocks, or this.
BY_HAND = -1

SIZE = Column("size", "text", "Size", "large (from the threshold up) or small.", filter=True)
SONAR_DAYS = Table(
    "sonar-days",
    "Sonar expansion by day",
    "Every day with sonar, by size of target, whether or not the season's total uses it.",
    (
        DATE,
        SIZE,
        Column("count", "integer", "Counted", "Up minus down in blocks of all banks.", "fish"),
        Column("periods", "integer", "Blocks", "Blocks that every bank has."),
        Column("complete_shifts", "integer", "Complete shifts", "Shifts with enough blocks."),
        Column("estimate", "number", "Estimate", "The complete shifts, expanded.", "fish"),
        Column("between_shifts", "number", "Between shifts", "Variance's first term.", "fish²"),
        Column("within_shifts", "number", "Within shifts", "Variance's second term.", "fish²"),
        Column("variance", "number", "Variance", "Empty under two complete shifts.", "fish²"),
        Column("ruled_out", "boolean", "Ruled out", "A biologist ruled it out.", filter=True),
    ),
)
PAIRS = Table(
    "sonar-and-tower",
    "Sonar against tower",
    "Net counts in the top-of-the-hour periods that both the tower and every bank saw.",
    (
        DATE,
        Column("periods", "integer", "Periods", "Periods that both saw."),
        Column("tower_first", "integer", "Tower, first", "The season's first species.", "fish"),
        Column("sonar_large", "integer", "Sonar, large", "From the threshold up.", "fish"),
        Column("tower_all", "integer", "Tower, all", "Empty if a species was left blank.", "fish"),
        Column("sonar_all", "integer", "Sonar, all", "Empty if small fish were.", "fish"),
        Column("ruled_out", "boolean", "Ruled out", "A biologist ruled it out.", filter=True),
    ),
)


class LengthBin(NamedTuple):
    start: int
    targets: int


@dataclass
class ExpandedBlocks(DayOffers):
    # By size or species, and by date: the complete shifts.
    shifts: dict[str, dict[datetime.date, list[Shift]]] = field(default_factory=dict)


@dataclass
class SonarDetails(ExpandedBlocks):
    banks: list[str] = field(default_factory=list)
    # By date, bank and hour.
    coverage: dict[datetime.date, list[list[int]]] = field(default_factory=dict)
    lengths: list[LengthBin] = field(default_factory=list)
    # Recordings and targets, by the cause.
    left_out: dict[str, int] = field(default_factory=dict)


def compute(context: Context) -> Output:
    if context.season.input_revisions.keys().isdisjoint(("sonar_recording", "sonar_count")):
        return Output()
    data, settings = load_sonar(context.season), SonarSettings.of(context.season)
    if not data.dates:
        return Output()
    is_large = data.fish["length"] >= settings.sonar_threshold
    counts = {
        LARGE: across_banks(np.where(data.recorded, data.by_bank(is_large), data.hand_large)),
        SMALL: across_banks(np.where(data.recorded, data.by_bank(~is_large), data.hand_small)),
    }
    expansions = {size: expand(blocks, data.design) for size, blocks in counts.items()}
    details = SonarDetails(
        shifts={size: complete_shifts(data, each) for size, each in expansions.items()},
        banks=[bank.name for bank in data.banks],
        coverage=_coverage(data),
        lengths=_histogram(data, settings.sonar_threshold),
        left_out=dict(data.left_out),
    )
    _offer(details, context, data, counts, expansions)
    days = [row for size, each in expansions.items() for row in _day_rows(data, size, each)]
    days.sort(key=lambda row: row["date"])
    pairs = list(_pairs(context, data, counts))
    return Output({SONAR_DAYS.name: days, PAIRS.name: pairs}, as_details(details))


def _offer(
    details: DayOffers,
    context: Context,
    data: SonarData,
    counts: dict[str, Floats],
    expansions: dict[str, Expansion],
) -> None:
    """Large targets are the first species. Small ones are a mix, unless the season says not."""
    settings = SonarSettings.of(context.season)
    one_shift = TowerSettings.of(context.season).one_shift_days == "expand"
    for species, size in zip(SeasonSettings.of(context.season).species, expansions, strict=False):
        trusted = settings.use_sonar and (size == LARGE or settings.sonar_small_fish == "second")
        estimates, variances = expansions[size].estimate, expansions[size].variance
        error = sampling_error(counts[size], expansions[size], data.design)
        for d in np.flatnonzero(np.isfinite(estimates) & ~data.ruled_out).tolist():
            variance = float(variances[d]) if np.isfinite(variances[d]) else None
            day = {data.dates[d]: error.added_to(Candidate(float(estimates[d]), variance), d)}
            used = trusted and (one_shift or variance is not None)
            details.add(species, {Method.SONAR_THRESHOLD: day}, used=used)
            if used:
                details.counted.append(data.dates[d])


def _day_rows(data: SonarData, size: str, expansion: Expansion) -> Iterator[Row]:
    periods, count = expansion.shift_periods.sum(axis=1), expansion.shift_count.sum(axis=1)
    terms = ("complete_shifts", "estimate", "between_shifts", "within_shifts", "variance")
    for d, day in enumerate(data.dates):
        yield {name: getattr(expansion, name)[d] for name in terms} | {
            "date": day,
            "size": size,
            "count": round(count[d]) if periods[d] else None,
            "periods": periods[d],
            "ruled_out": data.ruled_out[d],
        }


def complete_shifts(data: SonarData, expansion: Expansion) -> dict[datetime.date, list[Shift]]:
    """Each day's complete shifts."""
    return {
        day: [
            Shift(
                shift=i + 1,
                count=float(expansion.shift_count[d, i]),
                periods=int(expansion.shift_periods[d, i]),
                estimate=float(expansion.shift_estimate[d, i]),
                s2=float(expansion.shift_s2[d, i]),
            )
            for i in np.flatnonzero(expansion.shift_complete[d]).tolist()
        ]
        for d, day in enumerate(data.dates)
    }


def _coverage(data: SonarData) -> dict[datetime.date, list[list[int]]]:
    blocks = data.recorded.sum(axis=3)
    states = np.where((blocks == 0) & np.isfinite(data.hand_large[..., 0]), BY_HAND, blocks)
    return {day: states[:, d].tolist() for d, day in enumerate(data.dates)}


def _histogram(data: SonarData, threshold: int) -> list[LengthBin]:
    """Each bin's start and its targets. One bin starts at the threshold."""
    starts = (data.fish["length"] - threshold) // BIN_MM * BIN_MM + threshold
    return [
        LengthBin(int(a), int(n))
        for a, n in zip(*np.unique(starts, return_counts=True), strict=True)
    ]


def _pairs(context: Context, data: SonarData, counts: dict[str, Floats]) -> Iterator[Row]:
    species = SeasonSettings.of(context.season).species
    seen = context.earlier["tower"].read(TowerDetails).counts
    for d, day in enumerate(data.dates):
        hours = [seen.get(name, {}).get(day, [None] * HOURS) for name in species]
        tower, large = np.array(hours, dtype=float), counts[LARGE][d, :, 0]
        both = np.isfinite(tower[0]) & np.isfinite(large)
        if both.any():
            alls = tower[:, both].sum(), (large + counts[SMALL][d, :, 0])[both].sum()
            tower_all, sonar_all = (None, None) if math.isnan(sum(alls)) else alls
            yield {
                "date": day,
                "periods": both.sum(),
                "tower_first": tower[0, both].sum(),
                "sonar_large": large[both].sum(),
                "tower_all": tower_all,
                "sonar_all": sonar_all,
                "ruled_out": data.ruled_out[d],
            }


ANALYSIS = Analysis(
    "sonar",
    compute,
    (SONAR_DAYS, PAIRS),
    inputs=(*SONAR_INPUTS, "sonar_count"),
    reads=("tower",),
    feeds=FEEDS,
    order=15,
    version=2,
)
