"""Chooses each day's estimate from those on offer, and adds up the season."""

import datetime
from collections.abc import Mapping
from typing import Any

from estimation.engine.bayesian.registry import fit_input
from estimation.engine.bayesian.store import adopted
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.daily import (
    Candidate,
    Candidates,
    Day,
    Method,
    Override,
    Series,
    daily_series,
)
from estimation.methods.run_timing.filling import decode
from estimation.methods.run_timing.series import with_modelled_days
from estimation.methods.season import quiet_days, running_interval, season_span
from estimation.topics.passage.offers import offered
from estimation.topics.tower.analysis import TOWER_DAYS
from fieldforms.models import Season
from fieldforms.models.counts import DayOverride
from fieldforms.protocol.run_timing import OFF, RunTimingSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.tower import TowerSettings

# A run with no count for this long is taken to be over, unless its last day is still to come.
IDLE = datetime.timedelta(days=14)


def _fish(name: str, label: str, meaning: str) -> Column:
    return Column(name, "number", label, meaning, "fish²" if "variance" in name else "fish")


DAILY = Table(
    "daily",
    "Daily escapement",
    "A row per date and species: the chosen estimate, the running total and the alternatives.",
    (
        DATE,
        SPECIES,
        Column("method", "text", "Method", f"One of {', '.join(Method)}.", filter=True),
        _fish("estimate", "Estimate", "Net upstream passage. Empty when the method is none."),
        _fish("variance", "Variance", "Empty if it needs a mean CV and there is none yet."),
        _fish("se", "SE", "The estimate's standard error."),
        _fish("cumulative", "Cumulative", "The sum of the estimates up to and with this day."),
        _fish("cumulative_variance", "Cumulative variance", "With modelled days' covariance."),
        _fish("cumulative_lower", "Cumulative, lower", "Lower end of the 95% interval."),
        _fish("cumulative_upper", "Cumulative, upper", "Upper end of the 95% interval."),
        Column("count", "integer", "Counted", "Up minus down, as seen from the tower.", "fish"),
        Column("periods", "integer", "Periods", "Tower periods counted in usable water."),
        Column("complete_shifts", "integer", "Complete shifts", "Shifts with enough periods."),
        _fish("tower_estimate", "Tower estimate", "The tower's expansion, chosen or not."),
        _fish("tower_variance", "Tower variance", "Its variance, with two or more shifts."),
        _fish("threshold_estimate", "Threshold estimate", "Sonar, species told by a length."),
        _fish("threshold_variance", "Threshold variance", "Its variance."),
        _fish("sonar_estimate", "Sonar estimate", "Sonar, species told by the mixture model."),
        _fish("sonar_variance", "Sonar variance", "Its variance."),
        Column("provisional", "boolean", "Provisional", "The day is not over.", filter=True),
        Column("override_reason", "text", "Override", "Why a biologist chose this method."),
    ),
)
PASSAGE = Table(
    "passage",
    "Passage totals",
    "A row per species: the sum of the daily estimates, and how precise it is.",
    (
        SPECIES,
        _fish("estimate", "Estimate", "Escapement so far. Empty if no day has an estimate."),
        _fish("se", "SE", "The estimate's standard error."),
        _fish("lower", "Lower", "Lower end of the 95% interval."),
        _fish("upper", "Upper", "Upper end of the 95% interval."),
        _fish("variance", "Variance", "The days' variances, and the covariance of modelled days."),
        Column("relative_precision", "number", "Precision", "Half the interval over the total."),
        Column("minimum", "boolean", "Minimum", "Some finished days have no estimate."),
        Column("first_day", "date", "First day", "The first day in the total."),
        Column("last_day", "date", "Last day", "The last day in the total."),
        Column("days_missing", "integer", "Days missing", "Finished days with no estimate."),
        Column("mean_cv", "number", "Mean CV", "Over full days with upstream passage."),
        Column("quiet_days", "integer", "Quiet days", "Latest run with no net upstream passage."),
        Column("end_rule_met", "boolean", "End rule met", "Enough quiet days to stop counting."),
        _fish("goal_lower", "Goal, lower", "The lower end of the escapement goal."),
        _fish("goal_upper", "Goal, upper", "The upper end, if the goal has one."),
    ),
)


def rulings_of(season: Season) -> list[DayOverride]:
    return list(DayOverride.counting(season))


def compute(context: Context) -> Output:
    season = SeasonSettings.of(context.season)
    rulings = rulings_of(context.season)
    counted = [
        datetime.date.fromisoformat(day)
        for output in context.earlier.values()
        for day in output.details.get("counted", ())
    ]
    span = season_span(
        [*counted, *(ruling.date for ruling in rulings if ruling.method == "value")],
        today=context.today,
        first_day=season.first_day,
        last_day=season.last_day,
        year=context.season.year,
    )
    daily: list[Row] = []
    totals: list[Row] = []
    averaged, modelled = {}, {}
    for species in season.species:
        own = {ruling.date: ruling for ruling in rulings if ruling.species == species}
        series = choose_days(context, species, span.dates, own)
        series, modelled[species] = _model_gaps(context, species, series, own)
        rows, total, averaged[species] = _one_species(context, species, series, own)
        daily += rows
        totals.append(total)
    daily.sort(key=lambda row: row["date"])
    running = bool(span.dates) and (context.today <= (season.last_day or span.dates[-1] + IDLE))
    return Output(
        {DAILY.name: daily, PASSAGE.name: totals},
        {
            "averaged": averaged,
            "modelled": modelled,
            "left_out": [day.isoformat() for day in span.left_out],
        },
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
    if settings.one_shift_days == "missing":
        candidates[Method.TOWER_ONE_SHIFT] = {}
    overrides = {day: _override(ruling, everything) for day, ruling in rulings.items()}
    for day, override in overrides.items():
        if asked_for := everything[override.method].get(day):
            candidates[override.method][day] = asked_for
    return daily_series(dates, candidates, max_gap_days=settings.max_gap_days, overrides=overrides)


def _model_gaps(
    context: Context, species: str, series: Series, rulings: Mapping[datetime.date, DayOverride]
) -> tuple[Series, dict[str, Row]]:
    """The fit gives only the curve. Which days it fills is decided here, on each save."""
    season = context.season
    wanted = series.days and RunTimingSettings.of(season).gap_model != OFF
    fit = adopted(season, Method.RUN_TIMING.value, species) if wanted else None
    if fit is None:
        return series, {}
    series, facts = with_modelled_days(
        series,
        decode(fit.output),
        year=season.year,
        today=context.today,
        asked_for={day for day, ruling in rulings.items() if ruling.method == Method.RUN_TIMING},
    )
    return series, {day.isoformat(): vars(found) for day, found in facts.items()}


def _one_species(
    context: Context,
    species: str,
    series: Series,
    rulings: Mapping[datetime.date, DayOverride],
) -> tuple[list[Row], Row, dict[str, list[str]]]:
    candidates = offered(species, context.earlier.values(), withheld=True)
    one_shift = candidates[Method.TOWER_ONE_SHIFT]
    if TowerSettings.of(context.season).one_shift_days == "missing":
        chosen = (day.date for day in series.days if day.method == Method.TOWER_ONE_SHIFT)
        candidates[Method.TOWER_ONE_SHIFT] = {day: one_shift[day] for day in chosen}
    effort = {r["date"]: r for r in context.earlier["tower"].rows(TOWER_DAYS, species=species)}
    rows = [
        _day_row(day, candidates, effort.get(day.date.isoformat(), {}))
        | {
            "species": species,
            "provisional": day.date >= context.today,
            "override_reason": rulings[day.date].reason if day.overridden else None,
        }
        for day in series.days
    ]
    total = _total(context, species, series.days) | {"mean_cv": series.mean_cv}
    averaged = {
        day.date.isoformat(): [near.isoformat() for near in day.averaged]
        for day in series.days
        if day.averaged
    }
    return rows, total, averaged


def _override(ruling: DayOverride, candidates: Candidates) -> Override:
    if ruling.method == "value":
        variance = None if ruling.se is None else ruling.se**2
        return Override(Method.MANUAL, Candidate(ruling.estimate or 0.0, variance))
    kinds = {
        "tower": (Method.TOWER, Method.TOWER_ONE_SHIFT),
        "sonar": (Method.SONAR_MIXTURE, Method.SONAR_THRESHOLD),
    }.get(ruling.method) or (Method(ruling.method),)
    available = (method for method in kinds if ruling.date in candidates.get(method, {}))
    return Override(next(available, kinds[0]))


def _day_row(day: Day, candidates: Candidates, effort: Row) -> Row:
    running = running_interval(day)
    row: Row = {
        "date": day.date,
        "method": day.method,
        "estimate": day.estimate,
        "variance": day.variance,
        "se": None if day.variance is None else day.variance**0.5,
        "cumulative": day.cumulative,
        "cumulative_variance": day.cumulative_variance,
        "cumulative_lower": running.lower,
        "cumulative_upper": running.upper,
        "count": effort.get("count"),
        "periods": effort.get("periods", 0),
        "complete_shifts": effort.get("complete_shifts", 0),
    }
    for prefix, method in (
        ("tower", Method.TOWER),
        ("tower", Method.TOWER_ONE_SHIFT),
        ("threshold", Method.SONAR_THRESHOLD),
        ("sonar", Method.SONAR_MIXTURE),
    ):
        if found := candidates.get(method, {}).get(day.date):
            row |= {f"{prefix}_estimate": found.estimate, f"{prefix}_variance": found.variance}
    return row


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
