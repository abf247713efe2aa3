"""Expands each day's tower counts, and offers the days to the `daily` analysis."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.arrays import Floats
from estimation.methods.daily import Method, tower_candidates
from estimation.methods.expansion import (
    HOURS,
    Design,
    Expansion,
    combine_sites,
    expand,
)
from estimation.methods.missing_hours import SamplingError, sampling_error
from estimation.topics.passage.offers import DayOffers
from estimation.topics.passage.sources import FEEDS
from fieldforms.models import Season
from fieldforms.models.counts import TowerCount
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.tower import TowerSettings
from fieldforms.services.tower_periods import tower_periods
from fieldforms.watching import is_too_short, share_watched

# An hour's state, besides its clarity rating 1 to 5. At several towers the highest stands.
NOT_ENTERED, UNRATED, MISSED = -1, 0, 6

TOWER_DAYS = Table(
    "tower-days",
    "Tower expansion by day",
    "Every day with a tower entry, expanded, whether or not the season's total uses it.",
    (
        DATE,
        SPECIES,
        Column("count", "integer", "Counted", "Up minus down in all counted periods.", "fish"),
        Column("periods", "integer", "Periods", "Periods counted in usable water."),
        Column("complete_shifts", "integer", "Complete shifts", "Shifts with enough periods."),
        Column("estimate", "number", "Estimate", "The complete shifts, expanded.", "fish"),
        Column("between_shifts", "number", "Between shifts", "Variance's first term.", "fish²"),
        Column("within_shifts", "number", "Within shifts", "Variance's second term.", "fish²"),
        Column("variance", "number", "Variance", "Empty under two complete shifts.", "fish²"),
    ),
)
SHIFTS = Table(
    "shift-estimates",
    "Tower expansion by shift",
    "The shifts behind each day's expansion.",
    (
        DATE,
        SPECIES,
        Column("shift", "integer", "Shift", "Shift 1 starts at midnight.", filter=True),
        Column("count", "integer", "Counted", "Up minus down in the counted periods.", "fish"),
        Column("periods", "integer", "Periods", "Periods counted in usable water."),
        Column("complete", "boolean", "Complete", "Whether the shift is used.", filter=True),
        Column("estimate", "number", "Estimate", "The count, expanded to the shift.", "fish"),
        Column("s2", "number", "s²", "Successive-difference variance of its periods.", "fish²"),
    ),
)


@dataclass
class TowerDetails(DayOffers):
    # Each entered date's hours, as a clarity rating or one of the states above.
    states: dict[datetime.date, list[int]] = field(default_factory=dict)
    # By species and date: each hour's count, where it is usable.
    counts: dict[str, dict[datetime.date, list[float | None]]] = field(default_factory=dict)
    # By species: the hours left out because not every tower has a count.
    unmatched: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Sheets:
    """A season's counts as arrays. Only dates with an entry have a row."""

    dates: list[datetime.date]
    # Site × day × hour for each species, NaN where there is no usable count.
    counts: dict[str, Floats]
    states: list[list[int]]
    # Day × hour: the share of the period that was watched. The counts are scaled to the whole.
    watched: Floats | None = None


def read_sheets(season: Season) -> Sheets:
    records = tower_periods(season)
    sites = {
        site: index for index, site in enumerate(sorted({record.site_id for record in records}))
    }
    days = {day: index for index, day in enumerate(sorted({record.date for record in records}))}
    shape = (len(sites), len(days), HOURS)
    counts = {species: np.full(shape, np.nan) for species in SeasonSettings.of(season).species}
    states = [[NOT_ENTERED] * HOURS for _ in days]
    max_clarity = TowerSettings.of(season).max_clarity
    for site, day, hour, clarity, missed, _, passage in records:
        murky = clarity is not None and clarity > max_clarity
        state = MISSED if missed and not murky else clarity or UNRATED
        states[days[day]][hour] = max(states[days[day]][hour], state)
        if not (missed or murky):
            for species, fish in passage.items():
                if species in counts:
                    counts[species][sites[site], days[day], hour] = fish
    watched, design = np.ones(shape), design_of(season)
    timed = TowerCount.counting(season).exclude(minutes_watched=None)
    for site, day, hour, minutes in timed.values_list("site_id", "date", "hour", "minutes_watched"):
        # It may have been entered since the counts were read.
        if site in sites and day in days:
            watched[sites[site], days[day], hour] = usable_share(minutes, design)
    scaled = {species: fish / watched for species, fish in counts.items()}
    return Sheets(list(days), scaled, states, np.nan_to_num(watched, nan=1).min(axis=0, initial=1))


def usable_share(minutes: float | None, design: Design) -> float:
    """What a count is divided by to stand for its whole period, or NaN if it is too short to."""
    period = design.period_minutes
    return math.nan if is_too_short(minutes, period) else share_watched(minutes, period)


def design_of(season: Season) -> Design:
    settings = TowerSettings.of(season)
    return Design(settings.period_minutes, settings.shift_hours, settings.min_periods)


def compute(context: Context) -> Output:
    return expand_sheets(read_sheets(context.season), context.season)


def expand_sheets(sheets: Sheets, season: Season) -> Output:
    design, settings = design_of(season), TowerSettings.of(season)
    keys = [day.isoformat() for day in sheets.dates]
    days: list[Row] = []
    shifts: list[Row] = []
    details = TowerDetails(states=dict(zip(sheets.dates, sheets.states, strict=True)))
    counted = np.zeros(len(keys), dtype=bool)
    for species, by_site in sheets.counts.items():
        counts = combine_sites(by_site)
        expansion = expand(counts, design)
        days += _day_rows(species, keys, expansion)
        shifts += _shift_rows(species, keys, expansion)
        counted |= np.isfinite(counts).any(axis=1)
        error = sampling_error(
            counts,
            expansion,
            design,
            watched=sheets.watched,
            wolter_v5=settings.variance_method == "wolter_v5",
        )
        _offer(details, species, sheets.dates, expansion, error, settings)
        details.counts[species] = {
            day: [None if math.isnan(fish) else fish for fish in hours]
            for day, hours in zip(sheets.dates, counts.tolist(), strict=True)
        }
        unmatched = np.isfinite(by_site).any(axis=0) & np.isnan(counts)
        details.unmatched[species] = int(unmatched.sum())
    details.attended = sheets.dates
    details.counted = [day for day, seen in zip(sheets.dates, counted, strict=True) if seen]
    return Output({TOWER_DAYS.name: days, SHIFTS.name: shifts}, as_details(details))


def _offer(
    details: DayOffers,
    species: str,
    dates: list[datetime.date],
    expansion: Expansion,
    error: SamplingError,
    settings: TowerSettings,
) -> None:
    periods = (expansion.shift_periods * expansion.shift_complete).sum(axis=1)
    place = {day: d for d, day in enumerate(dates)}
    for method, days in tower_candidates(dates, expansion).items():
        for day, candidate in days.items():
            d = place[day]
            enough = periods[d] >= (settings.one_shift_periods or 0)
            used = method == Method.TOWER or (settings.one_shift_days == "expand" and enough)
            details.add(species, {method: {day: error.added_to(candidate, d)}}, used=bool(used))


def _day_rows(species: str, dates: list[str], expansion: Expansion) -> Iterator[Row]:
    periods = expansion.shift_periods.sum(axis=1)
    count = expansion.shift_count.sum(axis=1)
    for d, day in enumerate(dates):
        yield {
            "date": day,
            "species": species,
            "count": round(count[d]) if periods[d] else None,
            "periods": periods[d],
            "complete_shifts": expansion.complete_shifts[d],
            "estimate": expansion.estimate[d],
            "between_shifts": expansion.between_shifts[d],
            "within_shifts": expansion.within_shifts[d],
            "variance": expansion.variance[d],
        }


def _shift_rows(species: str, dates: list[str], expansion: Expansion) -> Iterator[Row]:
    for (d, i), periods in np.ndenumerate(expansion.shift_periods):
        yield {
            "date": dates[d],
            "species": species,
            "shift": i + 1,
            "count": round(float(expansion.shift_count[d, i])) if periods else None,
            "periods": periods,
            "complete": expansion.shift_complete[d, i],
            "estimate": expansion.shift_estimate[d, i],
            "s2": expansion.shift_s2[d, i],
        }


ANALYSIS = Analysis(
    "tower",
    compute,
    (TOWER_DAYS, SHIFTS),
    inputs=("tower_count",),
    feeds=FEEDS,
    order=10,
    version=2,
)
