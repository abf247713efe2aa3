"""Chooses each day's estimate from those on offer, and adds up the season."""

import datetime
from collections.abc import Mapping
from typing import Any

from estimation.engine.bayesian.registry import fit_input
from estimation.engine.bayesian.store import adopted
from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import Row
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
from estimation.methods.run_timing.filling import decode
from estimation.methods.run_timing.series import Modelled, with_modelled_days
from estimation.methods.season import quiet_days, running_interval, season_span
from estimation.topics.passage.offers import DayOffers, offered
from estimation.topics.passage.sources import day_methods, sources
from estimation.topics.passage.tables import DAILY, PASSAGE, DailyDetails
from fieldforms.models import Season
from fieldforms.models.counts import DayOverride
from fieldforms.protocol.run_timing import OFF, RunTimingSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.tower import TowerSettings

# A run with no count for this long is taken to be over, unless its last day is still to come.
IDLE = datetime.timedelta(days=14)


def rulings_of(season: Season) -> list[DayOverride]:
    return list(DayOverride.counting(season))


def compute(context: Context) -> Output:
    season = SeasonSettings.of(context.season)
    rulings = rulings_of(context.season)
    counted = [day for output in context.earlier.values() for day in output.read(DayOffers).counted]
    span = season_span(
        [*counted, *(ruling.date for ruling in rulings if ruling.method == "value")],
        today=context.today,
        first_day=season.first_day,
        last_day=season.last_day,
        year=context.season.year,
    )
    daily: list[Row] = []
    totals: list[Row] = []
    details = DailyDetails(left_out=span.left_out)
    for species in season.species:
        own = {ruling.date: ruling for ruling in rulings if ruling.species == species}
        series = choose_days(context, species, span.dates, own)
        series, details.modelled[species] = _model_gaps(context, species, series, own)
        details.averaged[species] = {d.date: list(d.averaged) for d in series.days if d.averaged}
        daily += _day_rows(context, species, series.days, own)
        totals.append(_total(context, species, series.days) | {"mean_cv": series.mean_cv})
    daily.sort(key=lambda row: row["date"])
    running = bool(span.dates) and (context.today <= (season.last_day or span.dates[-1] + IDLE))
    return Output(
        {DAILY.name: daily, PASSAGE.name: totals},
        as_details(details),
        [_headline(total, running) for total in totals if total.get("estimate") is not None],
    )


def choose_days(
    context: Context,
    species: str,
    dates: list[datetime.date],
    rulings: Mapping[datetime.date, DayOverride],
) -> Series:
    """Each day's best offer. One that is held back counts only where a biologist asks for it."""
    settings = TowerSettings.of(context.season)
    everything = offered(species, context.earlier.values(), withheld=True)
    candidates = offered(species, context.earlier.values())
    overrides = {day: _override(ruling, everything) for day, ruling in rulings.items()}
    for day, override in overrides.items():
        if asked_for := everything[override.method].get(day):
            candidates[override.method][day] = asked_for
    return daily_series(
        dates,
        candidates,
        max_gap_days=settings.max_gap_days,
        overrides=overrides,
        preferred=list(filter(is_observed, day_methods())),
    )


def _model_gaps(
    context: Context, species: str, series: Series, rulings: Mapping[datetime.date, DayOverride]
) -> tuple[Series, dict[datetime.date, Modelled]]:
    """The fit gives only the curve. Which days it fills is decided here, on each save."""
    season = context.season
    wanted = series.days and RunTimingSettings.of(season).gap_model != OFF
    fit = adopted(season, Method.RUN_TIMING.value, species) if wanted else None
    if fit is None:
        return series, {}
    return with_modelled_days(
        series,
        decode(fit.output),
        year=season.year,
        today=context.today,
        asked_for={day for day, ruling in rulings.items() if ruling.method == Method.RUN_TIMING},
    )


def _day_rows(
    context: Context, species: str, days: list[Day], rulings: Mapping[datetime.date, DayOverride]
) -> list[Row]:
    rows = [
        _day_row(day)
        | {
            "species": species,
            "provisional": day.date >= context.today,
            "override_reason": rulings[day.date].reason if day.overridden else None,
        }
        for day in days
    ]
    candidates = offered(species, context.earlier.values(), withheld=True)
    for source in sources():
        for row, cells in zip(rows, source.cells(context, species, days, candidates), strict=True):
            row.update(cells)
    return rows


def _override(ruling: DayOverride, candidates: Candidates) -> Override:
    if ruling.method == "value":
        variance = None if ruling.se is None else ruling.se**2
        return Override(Method.MANUAL, Candidate(ruling.estimate or 0.0, variance))
    named = [each.code for s in sources() if s.name == ruling.method for each in s.methods]
    kinds = named or [ruling.method]
    available = (method for method in kinds if ruling.date in candidates.get(method, {}))
    return Override(next(available, kinds[0]))


def _day_row(day: Day) -> Row:
    running = running_interval(day)
    return {
        "date": day.date,
        "method": day.method,
        "estimate": day.estimate,
        "variance": day.variance,
        "se": None if day.variance is None else day.variance**0.5,
        "cumulative": day.cumulative,
        "cumulative_variance": day.cumulative_variance,
        "cumulative_lower": running.lower,
        "cumulative_upper": running.upper,
    }


def _total(context: Context, species: str, days: list[Day]) -> Row:
    goal = SeasonSettings.of(context.season).goals.get(species)
    missing = sum(day.method == Method.NONE and day.date < context.today for day in days)
    quiet = quiet_days(days, today=context.today)
    total: dict[str, Any] = {
        "species": species,
        "minimum": missing > 0,
        "first_day": days[0].date if days else None,
        "last_day": days[-1].date if days else None,
        "days_missing": missing,
        "quiet_days": quiet,
        "end_rule_met": quiet >= TowerSettings.of(context.season).end_of_run_days,
        "goal_lower": goal.lower if goal else None,
        "goal_upper": goal.upper if goal else None,
    }
    if any(day.estimate is not None for day in days):
        variance = days[-1].cumulative_variance
        total |= vars(running_interval(days[-1])) | {"variance": variance}
    return total


def _headline(total: Row, running: bool) -> Headline:
    return Headline(
        total["species"],
        total["estimate"],
        "Sum of daily estimates",
        total["lower"],
        total["upper"],
        minimum=total["minimum"],
        running=running,
    )


ANALYSIS = Analysis(
    "daily",
    compute,
    (DAILY, PASSAGE),
    inputs=("day_override", fit_input(Method.RUN_TIMING.value)),
    dated=True,
    order=20,
    version=2,
)
