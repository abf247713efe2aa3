"""Daily and cumulative catch, effort and tags at the set net."""

import datetime
from bisect import bisect_right
from collections import defaultdict
from dataclasses import asdict, dataclass

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.net_catch import Haul, cpue, net_days
from estimation.topics.fish.progress import fish_toward_objectives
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
    ),
)


@dataclass(frozen=True)
class NetTotals:
    """A species' season. The last two are numbers of sets."""

    cpue: float | None
    tags_out: int
    without_effort: int
    without_catch: int


def compute(context: Context) -> Output:
    season = context.season
    sets = [entry.values for entry in read_entries(NetSet.form, NetSet.counting(season))]
    if not sets:
        return Output()
    sets.sort(key=lambda values: (values["date"], values["start_time"], values["site"]))
    settings, hours = ObjectiveSettings.of(season), [effort_hours(each, season) for each in sets]
    marked_on = defaultdict(list)
    for fish in fish_toward_objectives(season):
        if fish.marked:
            marked_on[fish.species].append(fish.date)
    rows: list[Row] = []
    totals = {}
    listed = SeasonSettings.of(season).species
    for species in sorted({listed[0], *(name for each in sets for name in each["catch"])}):
        hauls = [
            Haul(datetime.date.fromisoformat(each["date"]), effort, each["catch"].get(species))
            for each, effort in zip(sets, hours, strict=True)
        ]
        marks = marked_on[species]
        rows += [
            asdict(day)
            | {"species": species, "tagged": marks.count(day.date)}
            | {"tags_out": bisect_right(marks, day.date)}
            | {"may_stop": day.low_days >= settings.net_stop_days and day.date < context.today}
            for day in net_days(hauls, negligible=settings.net_stop_share)
        ]
        totals[species] = NetTotals(
            cpue=cpue(hauls),
            tags_out=len(marks),
            without_effort=hours.count(None),
            without_catch=sum(haul.catch is None for haul in hauls),
        )
    return Output({NET_DAYS.name: sorted(rows, key=lambda row: row["date"])}, as_details(totals))


ANALYSIS = Analysis(
    "set_net", compute, (NET_DAYS,), inputs=("net_set", "fish"), dated=True, order=70
)
