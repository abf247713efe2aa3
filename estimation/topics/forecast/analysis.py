"""The season's projected total, as of each finished day."""

import datetime
import json
from functools import lru_cache

import numpy as np

from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.daily import is_observed
from estimation.methods.forecast.past import Past
from estimation.methods.forecast.projection import CONFIDENCE, project, still_to_come
from estimation.methods.forecast.seasons import preseason_size
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS, day_number
from estimation.topics.history.past_runs import PastRuns
from estimation.topics.passage.tables import DAILY
from fieldforms.protocol.forecast import ForecastSettings, Preseason
from fieldforms.protocol.season import Goal, SeasonSettings

FORECAST = Table(
    "forecast",
    "Forecast",
    "A row per finished day and species: the season total projected from the days up to it.",
    (
        DATE,
        SPECIES,
        Column("cumulative", "number", "So far", "The total up to and with this day.", "fish"),
        Column("estimate", "number", "Projected total", "The median projection.", "fish"),
        Column("lower", "number", "Lower", "Lower end of the 80% interval.", "fish"),
        Column("upper", "number", "Upper", "Upper end of the 80% interval.", "fish"),
        Column("below_goal", "number", "Below", "The chance of ending below the goal."),
        Column("within_goal", "number", "Within", "The chance of ending within it."),
        Column("above_goal", "number", "Above", "The chance of ending above it."),
        Column("usual_share", "number", "Usual share", "Past years' mean share passed by now."),
        Column("withheld", "text", "Withheld", "Why the row has no projection, if it has none."),
    ),
)
CHANCES = ("below_goal", "within_goal", "above_goal")


def compute(context: Context) -> Output:
    settings, rows = SeasonSettings.of(context.season), []
    expected = ForecastSettings.of(context.season).preseason_forecast
    year, last_day = context.season.year, settings.last_day
    for species, stored in context.earlier["past_runs"].read(PastRuns).items():
        days = context.earlier["daily"].rows(DAILY, species=species, provisional=False)
        if len(stored.years) < LEAST_PAST_YEARS or not any(is_observed(d["method"]) for d in days):
            continue
        if stored.withheld:
            rows += [
                _day(stored.past, day, species, year) | {"withheld": stored.withheld}
                for day in days
            ]
        else:
            goal, preseason = settings.goals.get(species), expected.get(species)
            text = json.dumps(days)
            rows += _one_species(stored.past, text, species, year, last_day, goal, preseason)
    return Output({FORECAST.name: sorted(rows, key=lambda row: row["date"])})


# Most saves are of today's counts, which change no finished day.
@lru_cache(maxsize=32)
def _one_species(
    past: Past,
    text: str,
    species: str,
    year: int,
    last_day: datetime.date | None,
    goal: Goal | None,
    preseason: Preseason | None,
) -> list[Row]:
    days = json.loads(text)
    numbered = {day_number(datetime.date.fromisoformat(day["date"]), year): day for day in days}
    last = day_number(last_day, year) if last_day else past.days[-1]
    to_come = still_to_come(
        past,
        {number: day["estimate"] for number, day in numbered.items() if is_observed(day["method"])},
        list(numbered),
        season=range(min(numbered), last + 1),
        filled=[number for number, day in numbered.items() if day["estimate"] is not None],
        size=preseason_size(*preseason, CONFIDENCE) if preseason else None,
    )
    so_far = np.array([day["cumulative"] for day in days], float)
    se = np.sqrt([day["cumulative_variance"] or 0.0 for day in days])
    bounds = np.array([[day["cumulative_lower"], day["cumulative_upper"]] for day in days], float)
    projections = project(so_far, se, to_come, bounds=bounds)
    return [
        _day(past, day, species, year)
        | {"estimate": found.estimate, "lower": found.lower, "upper": found.upper}
        | (dict(zip(CHANCES, found.chances(*goal), strict=True)) if goal else {})
        for day, found in zip(days, projections, strict=True)
    ]


def _day(past: Past, day: Row, species: str, year: int) -> Row:
    number = day_number(datetime.date.fromisoformat(day["date"]), year)
    return {
        "date": day["date"],
        "species": species,
        "cumulative": day["cumulative"],
        "usual_share": past.share_by(number),
    }


ANALYSIS = Analysis(
    "forecast", compute, (FORECAST,), reads=("daily", "past_runs"), order=71, version=3
)
