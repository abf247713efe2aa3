"""Gives each day its estimate: the best on offer, a biologist's choice, or a fill."""

import datetime
from collections.abc import Mapping
from itertools import groupby

from estimation.engine.registry import Context
from estimation.methods.daily import (
    Candidate,
    Candidates,
    Day,
    Method,
    Override,
    Series,
    daily_series,
    is_observed,
)
from estimation.methods.run_timing.filling import Curve
from estimation.methods.run_timing.series import Modelled, with_modelled_days
from estimation.topics.passage.offers import offered
from estimation.topics.passage.sources import day_methods, sources
from fieldforms.models import Season
from fieldforms.models.counts import DayOverride, SourceChoice
from fieldforms.protocol.passage import PassageSettings


def rulings_of(season: Season) -> list[DayOverride]:
    return list(DayOverride.counting(season))


def choose_days(
    context: Context,
    species: str,
    dates: list[datetime.date],
    rulings: Mapping[datetime.date, DayOverride],
) -> Series:
    """Each day's best offer. One that is held back counts only where a biologist asks for it."""
    settings = PassageSettings.of(context.season)
    everything = offered(species, context.earlier.values(), withheld=True)
    candidates = offered(species, context.earlier.values())
    overrides = {day: _override(ruling, everything) for day, ruling in rulings.items()}
    _keep_chosen_sources(context.season, dates, candidates)
    for day, override in overrides.items():
        if asked_for := everything[override.method].get(day):
            candidates[override.method][day] = asked_for
    return daily_series(
        dates,
        candidates,
        max_gap_days=settings.max_gap_days,
        overrides=overrides,
        plan_variance=settings.variance_method == "plan",
        preferred=list(filter(is_observed, day_methods())),
    )


def _keep_chosen_sources(
    season: Season,
    dates: list[datetime.date],
    candidates: dict[str, dict[datetime.date, Candidate]],
) -> None:
    """Drop other sources' offers for the days that the chosen one has. The latest choice stands."""
    if SourceChoice.form.name not in season.input_revisions:
        return
    methods = {source.name: {each.code for each in source.methods} for source in sources()}
    chosen = {
        day: methods.get(choice.source, set())
        for choice in SourceChoice.counting(season).order_by("entry_order")
        for day in dates
        if choice.first_day <= day <= (choice.last_day or day)
    }
    for day, own in chosen.items():
        if any(day in candidates.get(method, {}) for method in own):
            for method in filter(is_observed, candidates.keys() - own):
                candidates[method].pop(day, None)


def _override(ruling: DayOverride, candidates: Candidates) -> Override:
    if ruling.method == "value":
        variance = None if ruling.se is None else ruling.se**2
        return Override(Method.MANUAL, Candidate(ruling.estimate or 0.0, variance))
    named = [each.code for s in sources() if s.name == ruling.method for each in s.methods]
    kinds = named or [ruling.method]
    available = (method for method in kinds if ruling.date in candidates.get(method, {}))
    return Override(next(available, kinds[0]))


def model_gaps(
    context: Context, series: Series, curve: Curve, rulings: Mapping[datetime.date, DayOverride]
) -> tuple[Series, dict[datetime.date, Modelled]]:
    """The fit gives only the curve. Which days it fills is decided here, on each save."""
    return with_modelled_days(
        series,
        curve,
        year=context.season.year,
        today=context.today,
        asked_for={day for day, ruling in rulings.items() if ruling.method == Method.RUN_TIMING},
        also=_long_outages(context, series.days),
    )


def _long_outages(context: Context, days: list[Day]) -> set[datetime.date]:
    """The stand-in's days that the 2019 plan leaves to the model, if the season follows it."""
    settings = PassageSettings.of(context.season)
    if settings.long_outages != "run_timing":
        return set()
    stand_ins = {each.code for source in sources() if source.stands_in for each in source.methods}

    def is_lost(day: Day) -> bool:
        return day.date < context.today and (day.method in stand_ins or not is_observed(day.method))

    outages = [list(run) for lost, run in groupby(days, key=is_lost) if lost]
    if sum(map(len, outages)) <= settings.outage_total_days:
        outages = [run for run in outages if len(run) > settings.outage_running_days]
    lost_days = (day for run in outages for day in run)
    return {day.date for day in lost_days if day.method in stand_ins and not day.overridden}
