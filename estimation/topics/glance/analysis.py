"""The few figures that a list of many rivers shows, stored so that it needs no other result."""

import datetime
from dataclasses import dataclass, field

import numpy as np

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import Row
from estimation.methods.run_timing.runs import day_number
from estimation.topics.forecast.analysis import FORECAST
from estimation.topics.history.past_runs import PastRun, PastRuns
from estimation.topics.passage.tables import DAILY
from fieldforms.protocol.season import SeasonSettings


@dataclass(frozen=True)
class Projection:
    """The latest forecast, with its 80% interval."""

    estimate: float
    lower: float
    upper: float
    # Of reaching the goal's lower end, if there is a goal.
    chance: float | None


@dataclass(frozen=True)
class Glance:
    """One species' finished days."""

    last_day: datetime.date
    # Each day's fish, up to the last. None where there is no estimate.
    days: list[int | None]
    # The median of past years' totals by that date, and how many years there are.
    usual: float | None = None
    past_years: int = 0
    projection: Projection | None = None
    # Why there is no projection, where the forecast is withheld.
    withheld: str = ""


@dataclass
class Glances:
    species: dict[str, Glance] = field(default_factory=dict)


def compute(context: Context) -> Output:
    glances = Glances()
    for species in SeasonSettings.of(context.season).species:
        if days := context.earlier["daily"].rows(DAILY, species=species, provisional=False):
            forecasts = context.earlier["forecast"].rows(FORECAST, species=species)
            past = context.earlier["past_runs"].read(PastRuns).get(species)
            latest = forecasts[-1] if forecasts else {}
            glances.species[species] = _glance(days, latest, past, context.season.year)
    return Output(details=as_details(glances))


def _glance(days: list[Row], forecast: Row, past: PastRun | None, year: int) -> Glance:
    last_day, usual = datetime.date.fromisoformat(days[-1]["date"]), None
    if past and past.years:
        passed = max(day_number(last_day, year) - past.first + 1, 0)
        usual = float(np.median(past.past.fish[:, :passed].sum(axis=1)))
    return Glance(
        last_day,
        [None if day["estimate"] is None else round(day["estimate"]) for day in days],
        usual,
        len(past.years) if past else 0,
        _projection(forecast),
        forecast.get("withheld") or "",
    )


def _projection(row: Row) -> Projection | None:
    if row.get("estimate") is None:
        return None
    chance = None if row["below_goal"] is None else 1 - row["below_goal"]
    return Projection(row["estimate"], row["lower"], row["upper"], chance)


ANALYSIS = Analysis("glance", compute, reads=("daily", "forecast", "past_runs"), order=90)
