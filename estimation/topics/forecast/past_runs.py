"""What earlier years say of the run's timing, and how well the forecast would have done in them."""

import hashlib
import json
from dataclasses import asdict
from functools import lru_cache
from statistics import median

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.forecast.backtest import Replay, replay, usual_days
from estimation.methods.forecast.projection import CONFIDENCE
from estimation.methods.forecast.teaching import past_from, sound_runs
from estimation.methods.run_timing.runs import date_of
from estimation.methods.scoring import score
from estimation.topics.history.past_runs import PastRun
from estimation.topics.history.runs import runs_before
from estimation.topics.history.summaries import KeptMarks
from fieldforms.models.past_series import SeriesKind
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.past_series import standing

# A track record of fewer years shows nothing either way.
LEAST_TRIED_YEARS = 3
FORECAST_BACKTEST = Table(
    "forecast-backtest",
    "Forecast backtest",
    "A row per species and date: how the forecast did on that date in earlier years.",
    (
        DATE,
        SPECIES,
        Column("trials", "integer", "Years", "Years in which a forecast was made and judged."),
        Column("bias", "number", "Bias", "The median of (forecast − total) ÷ total."),
        Column("error", "number", "Error", "The median of that, without its sign."),
        Column("simple_error", "number", "Simple error", "The same, for the mean proportion."),
        Column("coverage", "number", "Coverage", "The share of 80% intervals that held the total."),
        Column("width", "number", "Width", "The median of the interval's width ÷ total."),
    ),
)


def record_of(replays: list[Replay]) -> Row:
    found = asdict(score([each.trial for each in replays], CONFIDENCE))
    simple = median(abs(each.simple / each.trial.truth - 1) for each in replays)
    wanted = {name: found[name] for name in FORECAST_BACKTEST.names if name in found}
    return wanted | {"simple_error": simple}


def why_withheld(replays: list[Replay]) -> str:
    """Nothing, unless enough years show the forecast to be no better than the simple rule."""
    years = len({each.year for each in replays})
    if years < LEAST_TRIED_YEARS:
        return ""
    record = record_of(replays)
    if record["error"] < record["simple_error"]:
        return ""
    return (
        f"Replayed in {years} past years at this station, the forecast was typically off by "
        f"{record['error']:.1%}. That is no better than dividing the fish so far by the usual "
        f"share, which was off by {record['simple_error']:.1%}."
    )


def record_by_day(replays: list[Replay], year: int) -> list[Row]:
    return [
        {"date": date_of(day, year), **record_of([r for r in replays if r.day == day])}
        for day in sorted({each.day for each in replays})
    ]


def compute(context: Context) -> Output:
    season, rows, details = context.season, [], {}
    if not context.others and not standing(SeriesKind.DAILY, [season.station.code]):
        return Output()
    listed = SeasonSettings.of(season).species
    marks = {
        year: kept["kept_marks"].read(KeptMarks).species
        for year, kept in sorted(context.others.items())
        if "kept_marks" in kept
    }
    days = {year: kept["kept_days"] for year, kept in context.others.items() if "kept_days" in kept}
    for species, runs in runs_before(season.station, season.year, days).items():
        if species in listed:
            pairs = [[year, list(run.items())] for year, run in runs.items()]
            marked = tuple(year for year in marks if species in marks[year])
            details[species], record = _study(json.dumps(pairs), marked, season.year)
            rows += [row | {"species": species} for row in record]
    return Output({FORECAST_BACKTEST.name: rows}, as_details(details))


# A day's counting changes no earlier year, but it does make every season look again.
@lru_cache(maxsize=64)
def _study(text: str, marked: tuple[int, ...], year: int) -> tuple[PastRun, list[Row]]:
    runs = {past_year: dict(days) for past_year, days in json.loads(text)}
    sound = sound_runs(runs, marked)
    past = past_from(sound, runs)
    replays = replay(sound, usual_days(past, year)) if past.years else []
    record = record_of(replays) if replays else None
    digest = hashlib.blake2b(text.encode(), digest_size=16).hexdigest()
    stored = PastRun(**past.to_json(), record=record, digest=digest, withheld=why_withheld(replays))
    return stored, record_by_day(replays, year)


ANALYSIS = Analysis(
    "past_runs",
    compute,
    (FORECAST_BACKTEST,),
    inputs=("history",),
    across=("kept_days", "kept_marks"),
    earlier_only=True,
    order=70,
    version=3,
)
