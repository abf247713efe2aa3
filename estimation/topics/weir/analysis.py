"""Adds up each day's stretches, and offers the days to the daily table."""

from collections.abc import Sequence

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table, fish_column
from estimation.methods.daily import Method
from estimation.topics.passage.offers import Adjustment, DayOffer, DayOffers
from estimation.topics.passage.sources import FEEDS
from estimation.topics.weir.days import CountedDay, Lapse, counted_days
from fieldforms.models import Season
from fieldforms.models.weir import OTHER, WeirCount
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.weir import WeirSettings
from fieldforms.stretches import Stretch, by_day, read_stretches

WEIR_DAYS = Table(
    "weir_days",
    "Weir and video days",
    "A row per date and species, before any day is filled. Other daily counts have their own rows.",
    (
        DATE,
        SPECIES,
        Column("method", "text", "Counted by", "weir, video or other.", filter=True),
        fish_column("adults", "Adults", "Up minus down. Empty if they were not counted."),
        fish_column("jacks", "Jacks", "Up minus down."),
        Column("census", "boolean", "Census", "Every fish of the day was counted.", filter=True),
        Column("lapse", "text", "Why not", f"One of {', '.join(Lapse)}."),
        fish_column("calculated", "Calculated", "An earlier analyst's value for the day."),
        fish_column("sampled", "Sampled", "Of those counted."),
        fish_column("removed", "Removed", "Taken above the weir, or for brood stock."),
        fish_column("dead", "Dead", "Carcasses on the weir."),
        fish_column("below", "Below", "Seen below the weir when it was pulled."),
    ),
)


def compute(context: Context) -> Output:
    return add_up(read_stretches(WeirCount.counting(context.season)), context.season)


def add_up(stretches: Sequence[Stretch], season: Season) -> Output:
    with_jacks = WeirSettings.of(season).jacks_in_escapement
    # Totals from elsewhere are of the same fish as the weir's, so they are never added to them.
    own = by_day(each for each in stretches if each.method != OTHER)
    others = by_day(each for each in stretches if each.method == OTHER)
    offers, rows = DayOffers(attended=sorted({*own, *others})), []
    for species in SeasonSettings.of(season).species:
        days = [*counted_days(others, species), *counted_days(own, species)]
        rows += [_row(day, species) for day in days]
        offers.offers += [offer for day in days for offer in _offers(day, species, with_jacks)]
        offers.adjustments += _adjustments(days, species)
    offers.counted = sorted({offer.date for offer in offers.offers})
    rows.sort(key=lambda row: row["date"])
    return Output({WEIR_DAYS.name: rows}, as_details(offers))


def _row(day: CountedDay, species: str) -> Row:
    return {
        "date": day.date,
        "species": species,
        "method": day.method,
        "adults": day.adults,
        "jacks": day.jacks,
        "census": day.lapse is None,
        "lapse": day.lapse,
        "calculated": day.calculated,
        **day.beside,
    }


def _offers(day: CountedDay, species: str, with_jacks: bool) -> list[DayOffer]:
    offers = []
    if day.calculated is not None:
        offers.append(DayOffer(species, Method.CALCULATED, day.date, day.calculated))
    if day.adults is not None:
        fish = day.adults + (day.jacks or 0) if with_jacks else day.adults
        variance = None if day.method == OTHER else 0.0
        method = Method.PARTIAL if day.lapse else day.method
        offers.append(DayOffer(species, method, day.date, fish, variance))
    return offers


def _adjustments(days: Sequence[CountedDay], species: str) -> list[Adjustment]:
    removed = sum(day.beside["removed"] or 0 for day in days)
    below = sum(day.beside["below"] or 0 for day in days)
    both = (
        Adjustment(species, "removed above the weir or for brood stock", -removed),
        Adjustment(species, "seen below the weir when it was pulled", below),
    )
    return [each for each in both if each.fish]


ANALYSIS = Analysis("weir", compute, (WEIR_DAYS,), inputs=("weir_count",), feeds=FEEDS, order=12)
