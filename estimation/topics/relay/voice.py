"""Totals that a crew phoned in, as the last of the sources of daily counts."""

import datetime
from collections.abc import Iterator, Sequence

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.passage.offers import DayOffer, DayOffers
from estimation.topics.passage.sources import FEEDS, DayAccount, DayMethod, Source
from estimation.topics.passage.steps import Step, figure
from estimation.web.wording import number, some_dates
from fieldforms.models.relay import VoiceTotal
from fieldforms.protocol.season import SeasonSettings

VOICE = "voice"


def compute(context: Context) -> Output:
    species = SeasonSettings.of(context.season).species
    totals = VoiceTotal.counting(context.season).filter(species__in=species).order_by("date")
    offers = [DayOffer(each.species, VOICE, each.date, each.fish) for each in totals]
    if not offers:
        return Output()
    dates = sorted({offer.date for offer in offers})
    return Output(details=as_details(DayOffers(offers, counted=dates, attended=dates)))


def _account(results: Results, species: str, date: datetime.date, row: Row | None) -> DayAccount:
    offers = results.output(VOICE).read(DayOffers).offers
    fish = next((o.estimate for o in offers if (o.species, o.date) == (species, date)), None)
    if fish is None:
        return DayAccount()
    if not SOURCE.gives(row):
        return DayAccount(f"The {number(fish)} reported by voice are not used.")
    return DayAccount(
        "The crew reported this total by voice. It gives way to the day's counts when they come.",
        [Step("Reported by voice", "As a biologist typed it", figure(fish), "")],
        borrows_cv=True,
    )


def _cautions(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    if reported := [row for row in rows if SOURCE.gives(row)]:
        fish, dates = sum(row["estimate"] for row in reported), [row["date"] for row in reported]
        yield (
            f"{number(fish)} fish in the total were reported by voice ({some_dates(dates)}), "
            "with no counts behind them yet."
        )


ANALYSIS = Analysis(VOICE, compute, (), inputs=("voice_total",), feeds=FEEDS, order=15)
SOURCE: Source = Source(
    VOICE,
    "Voice report",
    forms=("voice_total",),
    methods=(DayMethod(VOICE, "Reported by voice", "#8a6d3b", 58, in_history="undocumented"),),
    columns=(),
    cells=lambda context, species, days, candidates: ({} for _ in days),
    account=_account,
    described=lambda season: (
        "Where a day had no counts, the total that the crew reported by voice was used, with the "
        "variance that the mean CV of the counted days gives."
    ),
    cautions=_cautions,
    attended=lambda results: results.output(VOICE).read(DayOffers).attended,
)
