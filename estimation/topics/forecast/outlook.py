"""The forecast as a manager reads it: the latest projection, its caveats and its track record."""

import datetime
from typing import Any

import numpy as np

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import is_observed
from estimation.methods.forecast.past import Past
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS, date_of, day_number
from estimation.methods.trust.judgement import Trust
from estimation.topics.forecast.analysis import CHANCES, FORECAST
from estimation.topics.forecast.past_runs import FORECAST_BACKTEST
from estimation.topics.history.past_runs import PastRuns
from estimation.topics.passage.tables import DAILY, PASSAGE, is_running
from estimation.web.wording import short_date
from fieldforms.protocol.forecast import ForecastSettings
from fieldforms.protocol.season import SeasonSettings

QUARTERS = {"A quarter": 0.25, "Half": 0.5, "Three quarters": 0.75}
# Below this usual share passed, or with the interval's ends this far apart, little is known.
EARLY_SHARE, WIDE = 0.15, 3.0
FEW_YEARS = 8
# A usual share of the run that is too much to leave out unsaid.
LEFT_OUT = 0.05
OLD = datetime.timedelta(days=3)


def past_of(results: Results, species: str) -> Past | None:
    stored = results.output("past_runs").read(PastRuns).get(species)
    return stored.past if stored and stored.years else None


def projections(results: Results, species: str) -> list[Row]:
    """The forecast's rows, unless it is withheld."""
    return results.rows(FORECAST, species=species, withheld=None)


def outlook(results: Results, species: str) -> dict[str, Any]:
    rows, past = projections(results, species), past_of(results, species)
    stored = results.output("past_runs").read(PastRuns).get(species)
    found: dict[str, Any] = {
        "rows": rows[::-1],
        "past": past,
        "least_years": LEAST_PAST_YEARS,
        "withheld": stored.withheld if stored else "",
        "running": is_running(results, species),
        "preseason": ForecastSettings.of(results.season).preseason_forecast.get(species),
    }
    if past:
        found |= {"quarters": _quarters(past, results.season.year)}
        found |= {"set_aside": [year for year in past.seen if year not in past.years]}
    if not rows or not past:
        return found
    latest, goal = rows[-1], SeasonSettings.of(results.season).goals.get(species)
    return found | {
        "latest": latest,
        "goal": goal,
        "chances": _chances(latest, bounded=goal.upper is not None) if goal else [],
        "caveats": _caveats(results, latest, past),
        "record": _nearest(results.rows(FORECAST_BACKTEST, species=species), latest["date"]),
    }


def chance(share: float | None) -> str:
    """A forecast is never certain."""
    if share is None:
        return "–"
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def _chances(latest: Row, *, bounded: bool) -> list[Row]:
    labels = ("Below", "Within", "Above") if bounded else ("Below", "Meets")
    return [
        {"kind": name.removesuffix("_goal"), "label": label, "share": latest[name]}
        | {"text": chance(latest[name])}
        for name, label in zip(CHANCES, labels, strict=False)
        if latest[name] is not None
    ]


def _quarters(past: Past, year: int) -> list[Row]:
    return [
        {"label": label}
        | {
            name: date_of(round(pick(past.days_reaching(share))), year)
            for name, pick in (("usual", np.median), ("earliest", np.min), ("latest", np.max))
        }
        for label, share in QUARTERS.items()
    ]


def _caveats(results: Results, latest: Row, past: Past) -> list[str]:
    caveats, share = [], latest["usual_share"]
    if share < EARLY_SHARE:
        entered = latest["species"] in ForecastSettings.of(results.season).preseason_forecast
        prior = "the preseason forecast" if entered else "the size of recent years' runs"
        caveats.append(
            f"Little is known yet. In a usual year only {chance(share)} of the run has passed by "
            f"{short_date(latest['date'])}, so this mostly reflects {prior}."
        )
    elif latest["upper"] > WIDE * latest["lower"]:
        caveats.append(
            "Little is known yet: the counts so far fit both a smaller, earlier run and a larger, "
            "later one."
        )
    for total in results.rows(PASSAGE, species=latest["species"], trust=Trust.UNRELIABLE):
        caveats.append(f"It builds on a total so far that is unreliable. {total['trust_reason']}")
    if len(past.years) < FEW_YEARS:
        caveats.append(f"It rests on only {len(past.years)} well-observed past years.")
    days = results.rows(DAILY, species=latest["species"], provisional=False)
    year = results.season.year
    first = datetime.date.fromisoformat(days[0]["date"])
    if (before := past.share_by(day_number(first, year) - 1)) > LEFT_OUT:
        caveats.append(
            f"It leaves out the fish before {short_date(first)}, usually {chance(before)} of the "
            "run. Set the season's first day to include them."
        )
    # A week at the rate of the usual season's last day.
    after = 7 * float(past.shares[:, -1].mean())
    if after > LEFT_OUT and not SeasonSettings.of(results.season).last_day:
        caveats.append(
            f"It projects only to {short_date(date_of(past.days[-1], year))}, when fish are "
            "usually still passing. Set the season's last day to project further."
        )
    seen = max((day["date"] for day in days if is_observed(day["method"])), default=latest["date"])
    behind = results.today - datetime.date.fromisoformat(seen) > OLD
    if behind and is_running(results, latest["species"]):
        caveats.append(f"No day has been observed since {short_date(seen)}.")
    return caveats


def _nearest(record: list[Row], day: str) -> Row | None:
    def distance(row: Row) -> datetime.timedelta:
        return abs(datetime.date.fromisoformat(row["date"]) - datetime.date.fromisoformat(day))

    row = min(record, key=distance, default=None)
    return row and row | {"held": round(row["coverage"] * row["trials"])}
