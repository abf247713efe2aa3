"""Daily and cumulative catch, effort and tags at the set net."""

import datetime
from bisect import bisect_right
from collections import defaultdict
from dataclasses import asdict, dataclass

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.net_catch import Haul, NetDay, cpue, last_net_day, net_days
from estimation.topics.fish.progress import Sampled, fish_toward_objectives
from fieldforms.definitions import Values
from fieldforms.models.setnet import NetSet, effort_hours
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.entries import read_entries

NET_DAYS = Table(
    "set-net",
    "Set-net catch and effort",
    "A row per species and day fished.",
    (
        DATE,
        SPECIES,
        Column("sets", "integer", "Sets", "The day's sets, at all net sites."),
        Column("effort", "number", "Effort", "Time on site less process time.", "hours"),
        Column("catch", "integer", "Catch", "Empty if no set has a catch entered.", "fish"),
        Column("cpue", "number", "CPUE", "Over sets with a catch and an effort.", "fish an hour"),
        Column("tagged", "integer", "Tagged", "Marked and released alive.", "fish"),
        Column("cumulative_effort", "number", "Total effort", "To this day.", "hours"),
        Column("cumulative_catch", "integer", "Total catch", "To this day.", "fish"),
        Column("tags_out", "integer", "Tags out", "Fish marked and released to this day.", "fish"),
        Column("low_days", "integer", "Low days", "Days in a row with a negligible catch."),
        Column("may_stop", "boolean", "May stop", "The day is over, and meets the stopping rule."),
        Column("stop_reason", "text", "Why", "low_catch, or last_day from the date for ending."),
    ),
)


@dataclass(frozen=True)
class NetTotals:
    """A species' season. Those `without` are numbers of sets."""

    cpue: float | None
    tags_out: int
    without_effort: int
    without_catch: int
    last_day: datetime.date | None = None


def _overnight_ends(sets: list[Values]) -> dict[datetime.date, datetime.time]:
    """When the sets that ran past midnight ended, by the date on which they began."""
    return {
        datetime.date.fromisoformat(each["date"]): datetime.time.fromisoformat(each["end_time"])
        for each in sets
        if each["end_time"] and each["end_time"] < each["start_time"]
    }


def _net_day(fish: Sampled, overnight: dict[datetime.date, datetime.time]) -> datetime.date | None:
    """A fish tagged after midnight belongs to the day whose catch it is in."""
    if fish.date is None:
        return None
    eve = fish.date - datetime.timedelta(days=1)
    return eve if fish.time and eve in overnight and fish.time <= overnight[eve] else fish.date


def compute(context: Context) -> Output:
    season = context.season
    sets = [entry.values for entry in read_entries(NetSet.form, NetSet.counting(season))]
    if not sets:
        return Output()
    sets.sort(key=lambda values: (values["date"], values["start_time"], values["site"]))
    settings, hours = ObjectiveSettings.of(season), [effort_hours(each, season) for each in sets]
    marked_on, overnight = defaultdict(list), _overnight_ends(sets)
    for fish in fish_toward_objectives(season):
        if fish.marked:
            marked_on[fish.species].append(_net_day(fish, overnight))
    last = last_net_day(settings.net_last_day, datetime.date.fromisoformat(sets[0]["date"]))

    def stopping(day: NetDay) -> Row:
        reason = None
        if day.date < context.today and day.low_days >= settings.net_stop_days:
            reason = "low_catch"
        elif last and last <= day.date < context.today:
            reason = "last_day"
        return {"may_stop": bool(reason), "stop_reason": reason}

    rows: list[Row] = []
    totals = {}
    listed = SeasonSettings.of(season).species
    for species in sorted({listed[0], *(name for each in sets for name in each["catch"])}):
        hauls = [
            Haul(datetime.date.fromisoformat(each["date"]), effort, each["catch"].get(species))
            for each, effort in zip(sets, hours, strict=True)
        ]
        marks = sorted(day for day in marked_on[species] if day)
        rows += [
            asdict(day)
            | {"species": species, "tagged": marks.count(day.date)}
            | {"tags_out": bisect_right(marks, day.date)}
            | stopping(day)
            for day in net_days(hauls, negligible=settings.net_stop_share)
        ]
        totals[species] = NetTotals(
            cpue=cpue(hauls),
            tags_out=len(marked_on[species]),
            without_effort=hours.count(None),
            without_catch=sum(haul.catch is None for haul in hauls),
            last_day=last,
        )
    return Output({NET_DAYS.name: sorted(rows, key=lambda row: row["date"])}, as_details(totals))


ANALYSIS = Analysis(
    "set_net", compute, (NET_DAYS,), inputs=("net_set", "fish"), dated=True, order=70, version=3
)
