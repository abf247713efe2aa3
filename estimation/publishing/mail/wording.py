"""A river and its runs as mail tells of them, in the dashboard's own words and numbers."""

import datetime

from estimation.engine.results import Results
from estimation.methods.trust.judgement import Trust
from estimation.publishing.region.rivers import River, Run
from estimation.topics.abundance.tables import SEASON
from estimation.topics.forecast.outlook import chance, outlook
from estimation.topics.passage.sources import method_labels
from estimation.topics.passage.tables import DAILY
from estimation.web.wording import between, days, number, plural, short_date
from fieldforms.access import season_url
from fieldforms.mail.content import Figure, Link
from fieldforms.relay.standing import relayed_dates
from fieldforms.species import species_name

TRUST = {
    Trust.SOUND: "This total is sound.",
    Trust.SO_FAR: "This is the total so far: more fish are expected.",
    Trust.MINIMUM: "This total is a minimum.",
    Trust.UNRELIABLE: "This total is unreliable.",
}
FAILING = "Its estimates could not be computed, so its numbers may be out of date."
STALE = "Its estimates are behind its entries."


def dashboard(river: River) -> Link:
    return Link("Open the dashboard", season_url("dashboard", river.season))


def silence(river: River) -> str:
    return f"It is silent in its run: nothing has arrived for {_span(river.age)}."


def conflicts(river: River) -> str:
    waiting = plural(river.conflicts, "conflict is", "conflicts are")
    return f"{waiting} waiting for a biologist. Until then the earlier entry counts."


def warnings(river: River) -> list[str]:
    found = {
        FAILING: river.failing,
        silence(river): river.silent,
        STALE: river.stale and not river.failing,
        conflicts(river): river.conflicts > 0,
    }
    return [warning for warning, holds in found.items() if holds]


def data_age(river: River) -> str:
    season = river.season
    status = f"The numbers are {'those of ' if season.is_final else ''}{season.data_status}."
    if season.last_entry_at is None:
        return "Nothing has been entered yet."
    at = season.last_entry_at.astimezone(season.station.zone)
    when = f"{short_date(at.date())} at {at:%H:%M %Z}"
    return f"The last entry arrived {_span(river.age)} ago, on {when}. {status}"


def _span(age: datetime.timedelta | None) -> str:
    hours = int(age.total_seconds() // 3600) if age else 0
    if hours < 1:
        return "under an hour"
    return plural(hours, "hour") if hours < 48 else days(hours // 24)


def figure(run: Run, results: Results) -> Figure:
    standing, headline = run.standing, run.standing.headline
    fish = "large fish" if headline.large else "fish"
    lines = [
        _precision(run, results),
        standing.sentence,
        f"{TRUST[standing.trust]} {headline.reason}".strip(),
        _latest_day(run, results),
        _forecast(run, results),
    ]
    return Figure(
        species_name(run.species),
        f"{standing.qualifier} {number(headline.estimate)} {fish}".strip(),
        standing.label,
        standing.tone,
        [line for line in lines if line],
    )


def _precision(run: Run, results: Results) -> str:
    standing = run.standing
    basis = standing.headline.basis.rstrip(".")
    if not standing.spread:
        return f"No interval is available. {basis}."
    adopted = results.rows(SEASON, species=run.species, estimate=standing.headline.estimate)
    se = adopted[0]["se"] if adopted else None
    return standing.spread + ("" if se is None else f" (SE {number(se, 1)})") + f". {basis}."


def _latest_day(run: Run, results: Results) -> str:
    finished = results.rows(DAILY, species=run.species, provisional=False)
    estimated = [row for row in finished if row["estimate"] is not None]
    if not estimated:
        return ""
    row, yesterday = estimated[-1], results.today - datetime.timedelta(days=1)
    se = "" if row["se"] is None else f" (SE {number(row['se'], 1)})"
    method = method_labels()[row["method"]]
    if datetime.date.fromisoformat(row["date"]) in relayed_dates(results.season):
        method += ", relayed by message"
    passage = f"{number(row['estimate'])} fish{se}. {method}."
    if row["date"] == str(yesterday):
        return f"Yesterday, {short_date(yesterday)}: {passage}"
    lacking = "Yesterday has no estimate. " if run.standing.headline.running else ""
    return f"{lacking}The latest day was {short_date(row['date'])}: {passage}"


def _forecast(run: Run, results: Results) -> str:
    if not run.standing.headline.running:
        return ""
    projection = run.projection
    if projection is None:
        return f"There is no forecast. {run.glance.withheld if run.glance else ''}".strip()
    text = f"Forecast: {number(projection.estimate)} fish"
    text += f" (80% interval {between(projection.lower, projection.upper)})"
    if projection.chance is not None:
        text += f". Chance of reaching the goal: {chance(projection.chance)}"
    return " ".join([f"{text}.", *outlook(results, run.species).get("caveats", [])])
