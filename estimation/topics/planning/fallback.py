"""The conditions under which a tower season calls for a mark-recapture experiment."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.daily import is_observed
from estimation.methods.fallback import peak_window, projected_run
from estimation.methods.trust.judgement import Trust, judge
from estimation.topics.fish.marks import is_marked
from estimation.topics.forecast.analysis import FORECAST
from estimation.topics.passage.tables import DAILY, PASSAGE
from estimation.topics.surveys.station_years import SOURCES, station_years
from estimation.topics.surveys.summaries import (
    FinishedRuns,
)
from estimation.web.wording import days, number, short_date
from fieldforms.models.past_series import SeriesKind
from fieldforms.protocol.objectives import FallbackSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.past_series import standing

CONDITIONS = Table(
    "experiment-conditions",
    "Conditions for a mark-recapture experiment",
    "A row per condition. An experiment is called for by missed_days with any other.",
    (
        SPECIES,
        Column("condition", "text", "Condition", "Its code."),
        Column("rule", "text", "Rule", "In words."),
        Column("value", "number", "Value", "Days, fish or years; empty if unknown."),
        Column("met", "boolean", "Met", "Empty if unknown."),
        Column("finding", "text", "Finding", "In words."),
    ),
)
Condition = tuple[str, str, float | None, bool | None, str]


@dataclass(frozen=True)
class Call:
    # Whether an experiment is called for: called, not_called or unknown.
    verdict: str = ""
    missed: bool | None = None
    # The count is a minimum or unreliable, whatever the plan's conditions say.
    marked: bool = False


def compute(context: Context) -> Output:
    species = SeasonSettings.of(context.season).species[0]
    rows = context.earlier["daily"].rows(DAILY, species=species)
    if not any(row["periods"] for row in rows):
        return Output()
    settings = FallbackSettings.of(context.season)
    first = datetime.date.fromisoformat(rows[0]["date"])
    window = peak_window(settings.fallback_from, settings.fallback_to, first)
    conditions = [_missed(context, rows, window), *_reasons(context, species, rows)]
    missed, *reasons = (met for _, _, _, met, _ in conditions)
    verdict = "called" if missed and any(reasons) else "not_called"
    if verdict != "called" and missed is not False and (any(reasons) or None in reasons):
        verdict = "unknown"
    names = CONDITIONS.names[1:]
    table = [{"species": species, **dict(zip(names, each, strict=True))} for each in conditions]
    marked = any(map(is_marked, context.earlier["daily"].rows(PASSAGE, species=species)))
    return Output({CONDITIONS.name: table}, as_details(Call(verdict, missed, marked)))


def _missed(context: Context, rows: list[Row], window: list[datetime.date]) -> Condition:
    limit = FallbackSettings.of(context.season).fallback_missed_days
    span = f"{short_date(window[0])} to {short_date(window[-1])}"
    rule = f"No tower count on {limit} or more days from {span}"
    over = [day.isoformat() for day in window if day < context.today]
    if (
        over
        and (over[-1] < rows[0]["date"] or over[0] > rows[-1]["date"])
        and len(over) == len(window)
    ):
        advice = "Those dates lie outside this season's counts. Set the peak of the run."
        return "missed_days", rule, None, None, advice
    counted = {row["date"] for row in rows if row["tower_estimate"] is not None}
    missed, left = len(set(over) - counted), len(window) - len(over)
    finding = f"{days(missed)} missed" + (f", with {days(left)} to go." if left else ".")
    return "missed_days", rule, missed, missed >= limit, finding


def _past_patterns(context: Context, species: str) -> dict[int, dict[str, float]]:
    """Earlier years with no gaps, as fish by month-day: the station's seasons, or else imports."""
    patterns = {}
    for key, series in standing(SeriesKind.DAILY, [context.season.station.code]).items():
        dates = sorted(map(datetime.date.fromisoformat, series.values))
        if key.species == species and dates and (dates[-1] - dates[0]).days < len(dates):
            patterns[key.year] = {day[5:]: fish for day, (fish, _) in series.values.items()}
    for year, output in context.every_year("finished_run").items():
        if (run := output.read(FinishedRuns).get(species)) and run.days:
            patterns[year] = run.days
    return {year: patterns[year] for year in sorted(patterns) if year < context.season.year}


def _reasons(context: Context, species: str, rows: list[Row]) -> Iterator[Condition]:
    settings, year = FallbackSettings.of(context.season), context.season.year
    large = settings.fallback_large_run
    patterns = _past_patterns(context, species)
    seen = {
        row["date"][5:]: row["estimate"]
        for row in rows
        if is_observed(row["method"]) and not row["provisional"]
    }
    projected = projected_run(seen, list(patterns.values()))
    rule = f"The run is projected to exceed {large:,}"
    if forecasts := context.earlier["forecast"].rows(FORECAST, species=species, withheld=None):
        fish = forecasts[-1]["estimate"]
        yield "large_run", rule, fish, fish > large, f"The forecast is {number(fish)}."
    elif projected is not None:
        finding = f"About {number(projected)}, by the timing of earlier years ({len(patterns)})."
        yield "large_run", rule, projected, projected > large, finding
    elif (so_far := sum(seen.values())) > large:
        yield "large_run", rule, so_far, True, f"{number(so_far)} have passed already."
    else:
        lack = "Too little of the run has passed" if patterns else "No earlier year is complete"
        yield "large_run", rule, None, None, f"{lack}, so there is no projection."

    past = station_years(context).get(species, {})
    known = {y: sum(pattern.values()) for y, pattern in patterns.items()}
    runs = {y: found.run for y, found in past.items() if found.run}
    known |= {y: run.estimate for y, run in runs.items() if not run.doubts}
    span = range(year - settings.fallback_years_without, year)
    rule = f"None of the {len(span)} years before has an escapement estimate"
    had = [str(y) for y in span if y in known]
    if any(y < year for y in (*known, *runs)):
        finding = f"Estimated in {' and '.join(had)}." if had else "No sound one is on record."
        yield "years_without", rule, len(span) - len(had), not had, finding
    else:
        yield "years_without", rule, None, None, "No earlier year is on record; add past years."

    parents = year - settings.fallback_parent_age
    rule = f"The parent year, {parents}, had over {large:,}"
    if parents in known:
        fish = known[parents]
        yield "large_parent_run", rule, fish, fish > large, f"It had {number(fish)}."
    elif parents in runs:
        fish, trust = runs[parents].estimate, judge(runs[parents].doubts).trust
        if trust == Trust.MINIMUM:
            over = True if fish > large else None
            yield "large_parent_run", rule, fish, over, f"It had at least {number(fish)}."
        else:
            yield "large_parent_run", rule, None, None, "Its estimate is unreliable."
    else:
        yield "large_parent_run", rule, None, None, "It is not on record; add it as a past year."


ANALYSIS = Analysis(
    "fallback",
    compute,
    (CONDITIONS,),
    inputs=(SeriesKind.DAILY.value,),
    reads=("daily", "forecast", *SOURCES),
    across=SOURCES,
    dated=True,
    order=80,
    version=3,
)
