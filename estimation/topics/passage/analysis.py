"""Chooses each day's estimate from those on offer, and adds up the season."""

import datetime
from collections.abc import Mapping

from estimation.engine.bayesian.registry import fit_input
from estimation.engine.bayesian.store import adopted
from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import Row
from estimation.methods.daily import (
    MISSING,
    Day,
    Method,
    Series,
    is_observed,
)
from estimation.methods.filling_error import as_shared_error, filling_of, gaps_in
from estimation.methods.run_timing.filling import decode
from estimation.methods.run_timing.runs import day_number
from estimation.methods.season import quiet_days, running_interval, season_span
from estimation.methods.shared_errors import errors_of_methods, with_shared_errors
from estimation.methods.trust.judgement import Doubt, Trust, judge
from estimation.methods.trust.model import doubts_of_fit
from estimation.methods.trust.passage import Watch, allowance_for_ends, passage_doubts
from estimation.topics.passage.choosing import choose_days, model_gaps, rulings_of
from estimation.topics.passage.offers import DayOffers, offered
from estimation.topics.passage.sources import NO_PASSAGE, StoppingRule, sources
from estimation.topics.passage.tables import DAILY, PASSAGE, DailyDetails
from fieldforms.models.counts import DayOverride
from fieldforms.protocol.passage import PassageSettings
from fieldforms.protocol.run_timing import OFF, RunTimingSettings
from fieldforms.protocol.season import SeasonSettings

# A run with no count for this long is taken to be over, unless its last day is still to come.
IDLE = datetime.timedelta(days=14)


def compute(context: Context) -> Output:
    season, rulings = SeasonSettings.of(context.season), rulings_of(context.season)
    offers = [output.read(DayOffers) for output in context.earlier.values()]
    span = season_span(
        [
            *(day for each in offers for day in each.counted),
            *(ruling.date for ruling in rulings if ruling.method == "value"),
        ],
        today=context.today,
        first_day=season.first_day,
        last_day=season.last_day,
        year=context.season.year,
    )
    running = bool(span.dates) and (context.today <= (season.last_day or span.dates[-1] + IDLE))
    attended = {day for each in offers for day in each.attended}.difference(span.left_out)
    watch = Watch(context.today, running, attended)
    details, daily, totals, headlines = DailyDetails(left_out=span.left_out), [], [], []
    for species in season.species:
        own = {ruling.date: ruling for ruling in rulings if ruling.species == species}
        series, doubts = _estimate_days(context, species, span.dates, own, details)
        details.doubts[species] = doubts + passage_doubts(series.days, watch)
        details.beyond_ends[species] = allowance_for_ends(series.days, watch)
        details.adjustments[species] = [
            a for each in offers for a in each.adjustments if a.species == species
        ]
        details.stopping[species] = _stopping_rule(context, series.days)
        total = _total(context, species, series, details, running)
        marks = {name: total[name] for name in ("trust", "variance_method")}
        daily += [row | marks for row in _day_rows(context, species, series.days, own)]
        totals.append(total)
        if total.get("estimate") is not None:
            headlines.append(_headline(total, running))
    daily.sort(key=lambda row: row["date"])
    return Output({DAILY.name: daily, PASSAGE.name: totals}, as_details(details), headlines)


def _estimate_days(
    context: Context,
    species: str,
    dates: list[datetime.date],
    rulings: Mapping[datetime.date, DayOverride],
    details: DailyDetails,
) -> tuple[Series, list[Doubt]]:
    """The days with all their errors, and doubts of the model. How they came goes in `details`."""
    season, doubts = context.season, []
    series = choose_days(context, species, dates, rulings)
    wanted = series.days and RunTimingSettings.of(season).gap_model != OFF
    if fit := adopted(season, Method.RUN_TIMING.value, species) if wanted else None:
        series, details.modelled[species] = model_gaps(context, series, decode(fit.output), rulings)
        finished = [d for d in series.days if is_observed(d.method) and d.date < context.today]
        seen = {day_number(day.date, season.year): day.estimate or 0.0 for day in finished}
        modelled = [day_number(date, season.year) for date in details.modelled[species]]
        doubts += doubts_of_fit(fit.output, seen, modelled)
    details.averaged[species] = {d.date: list(d.averaged) for d in series.days if d.averaged}
    if PassageSettings.of(season).variance_method == "plan":
        return series, doubts
    errors, details.fillings[species] = errors_of_methods(series.days), {}
    for gap in gaps_in(series.days):
        filling = filling_of(gap, series.days)
        errors.append(as_shared_error(gap, filling))
        details.fillings[species] |= {day.date: filling for day in gap}
    return with_shared_errors(series, errors), doubts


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


def _stopping_rule(context: Context, days: list[Day]) -> StoppingRule:
    """That of the source which gave the latest observed day."""
    latest = next(({"method": d.method} for d in reversed(days) if is_observed(d.method)), None)
    for source in sources():
        if source.stopping_rule and source.gives(latest):
            return source.stopping_rule(context, days)
    needed = PassageSettings.of(context.season).end_of_run_days
    quiet = quiet_days(days, today=context.today)
    return StoppingRule(quiet, needed, NO_PASSAGE)


def _total(
    context: Context, species: str, series: Series, details: DailyDetails, running: bool
) -> Row:
    goal, days = SeasonSettings.of(context.season).goals.get(species), series.days
    doubts, stopping = details.doubts[species], details.stopping[species]
    total: Row = {
        "species": species,
        "minimum": any(doubt.trust == Trust.MINIMUM for doubt in doubts),
        "first_day": days[0].date if days else None,
        "last_day": days[-1].date if days else None,
        "days_missing": sum(day.method in MISSING and day.date < context.today for day in days),
        "mean_cv": series.mean_cv,
        "quiet_days": stopping.quiet_days,
        "end_rule_met": stopping.quiet_days >= stopping.needed,
        "goal_lower": goal.lower if goal else None,
        "goal_upper": goal.upper if goal else None,
        "trust": None,
        "variance_method": PassageSettings.of(context.season).variance_method,
    }
    if all(day.estimate is None for day in days):
        return total
    adjustment = sum(each.fish for each in details.adjustments[species])
    # A census states exactly the fish of its days, and the plan's interval is the plan's alone.
    sampled = any(day.variance for day in days if is_observed(day.method))
    beyond = details.beyond_ends[species] if sampled and total["variance_method"] != "plan" else 0
    interval = running_interval(days[-1], plus=adjustment, or_more=beyond)
    judgement = judge(doubts, running=running)
    return (
        total
        | vars(interval)
        | {"variance": days[-1].cumulative_variance, "adjustment": adjustment}
        | {"trust": judgement.trust, "trust_reason": judgement.reason}
    )


def _headline(total: Row, running: bool) -> Headline:
    return Headline(
        total["species"],
        total["estimate"],
        "Sum of daily estimates",
        total["lower"],
        total["upper"],
        minimum=total["trust"].marked,
        running=running,
        trust=total["trust"].value,
        reason=total["trust_reason"] or "",
    )


ANALYSIS = Analysis(
    "daily",
    compute,
    (DAILY, PASSAGE),
    inputs=("day_override", "source_choice", fit_input(Method.RUN_TIMING.value)),
    dated=True,
    order=20,
    version=3,
)
