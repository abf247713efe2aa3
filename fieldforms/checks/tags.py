"""Checks that compare fish which share a tag, a cinch number or a place on a scale card."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from django.db.models import F

from fieldforms.checks.engine import Finding, Rule, add_rule
from fieldforms.definitions import FORMS
from fieldforms.fish_kinds import serial_key
from fieldforms.models import Season
from fieldforms.protocol.checks import CheckSettings
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.services.changes import Entry

Row = Mapping[str, Any]
# The field and the message, for each of a group's rows that is at fault.
Examine = Callable[[list[Row], Season], Iterable[tuple[Row, str, str]]]
CAPTURE = ("event", "recapture", "fate", "sex", "length", "length_type", "species")


def _serial_rule(
    name: str,
    title: str,
    form: str,
    serial: str,
    *,
    within: Sequence[str] = (),
    reads: Sequence[str] = (),
) -> Callable[[Examine], Examine]:
    """Register a rule over each group of records with one `serial` number and the same `within`."""

    def scope_of(values: Row) -> str:
        return "|".join([serial, serial_key(values[serial]), *(str(values[n]) for n in within)])

    def register(examine: Examine) -> Examine:
        def find(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterator[Finding]:
            numbered = FORMS[form].model.counting(season).exclude(**{serial: None})
            columns = {"id", "date", serial, *reads, *within}
            groups = defaultdict(list)
            for row in numbered.order_by(F("date").asc(nulls_first=True), "entry_order").values(
                *columns
            ):
                if (scope := scope_of(row)) in scopes:
                    groups[scope].append(row)
            for scope, rows in groups.items():
                for row, field, message in examine(rows, season):
                    date = row["date"] and str(row["date"])
                    yield Finding(scope, form, message, row["id"], date, field)

        add_rule(
            Rule(
                name,
                title,
                [form],
                lambda e: [scope_of(e.values)] if e.values[serial] else [],
                find,
            )
        )
        return examine

    return register


def _on(row: Row) -> str:
    """An imported fish may have no date."""
    return f" on {row['date']}" if row["date"] else ""


def _first_marking(captures: list[Row]) -> Row | None:
    return next((c for c in captures if c["event"] == "marking" and not c["recapture"]), None)


@_serial_rule("tag_twice", "Tag number used twice", "fish", "tag", reads=CAPTURE)
def tag_twice(captures: list[Row], season: Season) -> Iterator[tuple[Row, str, str]]:
    for event, verb in (("marking", "applied"), ("recovery", "recovered")):
        firsts = [c for c in captures if c["event"] == event and not c["recapture"]]
        for again in firsts[1:]:
            yield (
                again,
                "tag",
                (
                    f"Tag {again['tag']} was already {verb}{_on(firsts[0])}. "
                    "If it is the same fish, mark it as caught before."
                ),
            )


@_serial_rule("tag_not_released", "Recovered tag never released", "fish", "tag", reads=CAPTURE)
def tag_not_released(captures: list[Row], season: Season) -> Iterator[tuple[Row, str, str]]:
    marked = _first_marking(captures)
    for again in (c for c in captures if c["event"] == "recovery" or c["recapture"]):
        if marked is None:
            yield again, "tag", f"Tag {again['tag']} is not on any fish marked this season."
        elif marked["fate"] not in (None, "released"):
            yield again, "tag", f"Tag {again['tag']} is on a fish that was not released alive."
        elif again["date"] and marked["date"] and again["date"] < marked["date"]:
            yield again, "date", f"Tag {again['tag']} was not applied until {marked['date']}."


@_serial_rule("captures_disagree", "Captures disagree", "fish", "tag", reads=CAPTURE)
def captures_disagree(captures: list[Row], season: Season) -> Iterator[tuple[Row, str, str]]:
    marked = _first_marking(captures)
    if marked is None:
        return
    usual_type = SamplingSettings.of(season).length_type
    tolerance = CheckSettings.of(season).length_disagreement
    for again in (c for c in captures if c["event"] == "recovery" or c["recapture"]):
        differing = []
        if again["species"] != marked["species"]:
            differing.append("species")
        if {again["sex"], marked["sex"]} == {"male", "female"}:
            differing.append("sex")
        same_type = (again["length_type"] or usual_type) == (marked["length_type"] or usual_type)
        lengths = (again["length"], marked["length"])
        if same_type and all(lengths) and abs(lengths[0] - lengths[1]) > tolerance:
            differing.append("length")
        for field in differing:
            unit = " mm" if field == "length" else ""
            then = f"{marked[field]}{unit} when marked{_on(marked)}"
            yield again, field, f"Tag {again['tag']} was {then}, but is {again[field]}{unit} here."


@_serial_rule("cinch_twice", "Cinch number used twice", "fish", "cinch")
@_serial_rule("head_twice", "Head entered twice", "cwt_head", "cinch")
def cinch_twice(rows: list[Row], season: Season) -> Iterator[tuple[Row, str, str]]:
    for again in rows[1:]:
        yield again, "cinch", f"Cinch {again['cinch']} was already used{_on(rows[0])}."


@_serial_rule(
    "scale_twice",
    "Scale card place used twice",
    "fish",
    "card",
    within=("date", "species", "column"),
    reads=("site",),
)
def scale_twice(rows: list[Row], season: Season) -> Iterator[tuple[Row, str, str]]:
    # Each site numbers its own cards.
    sites = set()
    for fish in rows:
        if fish["column"] and fish["site"] in sites:
            yield (
                fish,
                "column",
                f"Card {fish['card']}, column {fish['column']} is used twice.",
            )
        sites.add(fish["site"])
