"""What the daily analysis stores."""

import datetime
from dataclasses import dataclass, field, replace

from estimation.engine.registry import Output
from estimation.engine.results import Results
from estimation.engine.tables import DATE, SPECIES, TRUST, TRUST_REASON, Column, Table, fish_column
from estimation.methods.filling_error import Filling
from estimation.methods.run_timing.series import Modelled
from estimation.methods.trust.judgement import Doubt
from estimation.topics.passage.offers import Adjustment
from estimation.topics.passage.sources import StoppingRule, day_methods, sources
from fieldforms.protocol.abundance import DAILY_SOURCES

PLAN_VARIANCE = (
    "The interval is from the plan's equations alone, which leave out the error of missing hours "
    "and filled days."
)
VARIANCE_METHOD = Column(
    "variance_method",
    "text",
    "Variance method",
    "full, wolter_v5, or plan, which leaves out the error of missing hours and filled days.",
)
JUDGED = (
    TRUST,
    TRUST_REASON,
    VARIANCE_METHOD,
    fish_column("adjustment", "Adjustment", "Fish in the total, or taken off it, outside any day."),
)
DAILY = Table(
    "daily",
    "Daily escapement",
    "A row per date and species: the chosen estimate, the running total and the alternatives.",
    (
        DATE,
        SPECIES,
        Column("method", "text", "Method", f"One of {', '.join(day_methods())}.", filter=True),
        fish_column("estimate", "Estimate", "Net upstream passage. Empty when the method is none."),
        fish_column("variance", "Variance", "Empty if it needs a mean CV and there is none yet."),
        fish_column("se", "SE", "The estimate's standard error."),
        fish_column(
            "cumulative", "Cumulative", "The sum of the estimates up to and with this day."
        ),
        fish_column("cumulative_variance", "Cumulative variance", "With the days' covariance."),
        fish_column("cumulative_lower", "Cumulative, lower", "Lower end of the 95% interval."),
        fish_column("cumulative_upper", "Cumulative, upper", "Upper end of the 95% interval."),
        *(column for source in sources() for column in source.columns),
        Column("provisional", "boolean", "Provisional", "The day is not over.", filter=True),
        Column("override_reason", "text", "Override", "Why a biologist chose this method."),
        replace(TRUST, meaning="That of the species' whole sum. The passage table has the reason."),
        VARIANCE_METHOD,
    ),
)
PASSAGE = Table(
    "passage",
    "Passage totals",
    "A row per species: the sum of the daily estimates, and how precise it is.",
    (
        SPECIES,
        fish_column("estimate", "Estimate", "Escapement so far. Empty if no day has an estimate."),
        fish_column("se", "SE", "The estimate's standard error."),
        fish_column("lower", "Lower", "Lower end of the 95% interval."),
        fish_column("upper", "Upper", "Upper end of the 95% interval."),
        fish_column("variance", "Variance", "The days' variances, and their covariances."),
        Column("relative_precision", "number", "Precision", "Half the interval over the total."),
        Column("minimum", "boolean", "Minimum", "Part of the run may be missing from it."),
        Column("first_day", "date", "First day", "The first day in the total."),
        Column("last_day", "date", "Last day", "The last day in the total."),
        Column("days_missing", "integer", "Days missing", "Finished days with no estimate."),
        Column("mean_cv", "number", "Mean CV", "Over full days with upstream passage."),
        Column(
            "quiet_days", "integer", "Quiet days", "Latest run of days under the stopping rule."
        ),
        Column("end_rule_met", "boolean", "End rule met", "Enough quiet days to stop counting."),
        fish_column("goal_lower", "Goal, lower", "The lower end of the escapement goal."),
        fish_column("goal_upper", "Goal, upper", "The upper end, if the goal has one."),
        *JUDGED,
    ),
)


@dataclass
class DailyDetails:
    # By species and filled date: the days whose mean it has, or how the model came by it.
    averaged: dict[str, dict[datetime.date, list[datetime.date]]] = field(default_factory=dict)
    modelled: dict[str, dict[datetime.date, Modelled]] = field(default_factory=dict)
    # By species and filled date: the error of the gap that it lies in.
    fillings: dict[str, dict[datetime.date, Filling]] = field(default_factory=dict)
    # By species.
    doubts: dict[str, list[Doubt]] = field(default_factory=dict)
    # The most fish that may have passed beyond ends too low to mark the total.
    beyond_ends: dict[str, float] = field(default_factory=dict)
    adjustments: dict[str, list[Adjustment]] = field(default_factory=dict)
    stopping: dict[str, StoppingRule] = field(default_factory=dict)
    # Counted dates that lie outside the season.
    left_out: list[datetime.date] = field(default_factory=list)


def is_running(results: Results, species: str) -> bool:
    daily = results.stored.get("daily")
    return bool(daily and any(h["species"] == species and h["running"] for h in daily.headlines))


def source_of_total(daily: Output, species: str) -> str:
    """The one of `DAILY_SOURCES` by which the sum of a species' days is offered."""
    rows = daily.rows(DAILY, species=species)
    days = {source.name: sum(map(source.gives, rows)) for source in sources()}
    return max(DAILY_SOURCES, key=lambda name: days.get(name, 0))
