"""What other years need to know of this one: its measured escapement, and its daily pattern.

It says nothing of a tower run that is still on, so that each count does not recompute other years.
"""

import datetime
from dataclasses import replace
from itertools import pairwise

from estimation.engine.details import as_details, from_json
from estimation.engine.registry import Analysis, Context, Output
from estimation.methods.daily import Day, Method
from estimation.methods.trust.passage import passage_doubts
from estimation.topics.abundance.offers import Offer, Offers, wanted_source
from estimation.topics.fish.loading import goal_size
from estimation.topics.passage.tables import DAILY, source_of_total
from estimation.topics.surveys.summaries import FinishedRun, FinishedRuns
from fieldforms.protocol.abundance import DAILY_SOURCES, SOURCES, AbundanceSettings
from fieldforms.protocol.surveys import SurveySettings

# Anything else that is offered comes from the surveys themselves, and cannot check them.
INDEPENDENT_OF_SURVEYS = (*DAILY_SOURCES, "mark_recapture")


def compute(context: Context) -> Output:
    season, daily = context.season, context.earlier["daily"]
    wanted = AbundanceSettings.of(season).abundance
    may_calibrate = SurveySettings.of(season).calibration_year and wanted != "survey"
    counted = _whole_counts(daily)
    offers = [
        *counted,
        *(o for out in context.earlier.values() for o in out.read(Offers).abundance),
    ]

    def fits_goal(offer: Offer) -> bool:
        return offer.size_class == "large" or goal_size(season, offer.species) == "all"

    def is_wanted(offer: Offer) -> bool:
        return offer.source == wanted_source(season, daily, offer.species)

    def rank(offer: Offer) -> tuple[bool, bool, bool, int]:
        return (
            offer.judgement.trust.marked,
            not fits_goal(offer),
            not is_wanted(offer),
            list(SOURCES).index(offer.source),
        )

    runs: FinishedRuns = {}
    for offer in sorted(offers, key=rank):
        if offer.species in runs or offer.withheld or offer.running:
            continue
        fit = offer.source in INDEPENDENT_OF_SURVEYS and not offer.judgement.trust.marked
        runs[offer.species] = FinishedRun(
            offer.source,
            offer.estimate,
            offer.variance,
            calibrate=may_calibrate and fit and fits_goal(offer),
            size_class=offer.size_class,
            lower=offer.lower,
            upper=offer.upper,
            doubts=tuple(offer.every_doubt),
            chosen=is_wanted(offer),
        )
    for offer in counted:
        days = daily.rows(DAILY, species=offer.species)
        runs[offer.species].days = {day["date"][5:]: day["estimate"] or 0 for day in days}
    return Output(details=as_details(runs))


def _whole_counts(daily: Output) -> list[Offer]:
    """The daily totals that are finished and not marked."""
    return [
        Offer(
            run.species,
            source_of_total(daily, run.species),
            "all",
            run.estimate,
            daily.rows(DAILY, species=run.species)[-1]["cumulative_variance"],
            run.basis,
            run.lower,
            run.upper,
        )
        for run in daily.headlines
        if not (run.running or run.minimum)
    ]


def judged(output: Output) -> Output:
    """A final season of the first release stored its daily total with no judgement of it."""
    if all("doubts" in run for run in output.details.values()):
        return output
    runs = from_json(output.details, FinishedRuns)
    for run in runs.values():
        if doubts := passage_doubts(_as_days(run.days)):
            run.days = {}
            if run.source in DAILY_SOURCES:
                run.doubts, run.calibrate = tuple(doubts), False
    return replace(output, details=as_details(runs))


def _as_days(pattern: dict[str, float]) -> list[Day]:
    dates = sorted(datetime.date.fromisoformat(f"2000-{day}") for day in pattern)
    # A run that went past New Year starts after the long break in these dates.
    breaks = [later for earlier, later in pairwise(dates) if (later - earlier).days > 2]
    if breaks:
        dates = [d for d in dates if d >= breaks[0]] + [d for d in dates if d < breaks[0]]
    return [
        Day(dates[0] + datetime.timedelta(offset), Method.TOWER, pattern[f"{date:%m-%d}"])
        for offset, date in enumerate(dates)
    ]


ANALYSIS = Analysis(
    "finished_run", compute, reads=("daily", "mark_recapture"), order=60, version=2, upgrade=judged
)
