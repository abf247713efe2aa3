"""Sampled fish as they count toward objectives. The tablet follows the same rules."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from estimation.topics.fish.loading import BY_DATE, age_of
from fieldforms.fish_kinds import serial_key
from fieldforms.models import Season
from fieldforms.models.asl import MARK_FIELDS, Fish, bears_mark

_FIELDS = (
    "species",
    "date",
    "time",
    "length",
    "event",
    "fate",
    "condition",
    "card",
    "age",
    "age_years",
    "age_error",
)


class Sampled(NamedTuple):
    species: str
    date: datetime.date | None
    length: int | None
    # Marked and released alive; examined in the recovery event.
    marked: bool
    examined: bool
    # A fish's scales count once, so a recaptured fish has neither of these.
    scales: bool
    aged: bool
    time: datetime.time | None = None


def fish_toward_objectives(season: Season) -> Iterator[Sampled]:
    """In date order, and once in each event."""
    seen = set()
    captures = Fish.counting(season).filter(recapture=False).order_by(BY_DATE, "entry_order")
    every = list(captures.values(*_FIELDS, *MARK_FIELDS))
    # Where no fish of a species got a numbered tag, every one released has a batch mark.
    tagged = {fish["species"] for fish in every if fish["tag"] and fish["event"] == "marking"}
    for fish in every:
        if fish["tag"]:
            key = (fish["species"], fish["event"], serial_key(fish["tag"]))
            if key in seen:
                continue
            seen.add(key)
        has_mark = bears_mark(fish)
        alive = fish["fate"] in (None, "released") and fish["condition"] != "dead"
        examined = fish["event"] == "recovery"
        first = not (examined and has_mark)
        yield Sampled(
            fish["species"],
            fish["date"],
            fish["length"],
            marked=fish["event"] == "marking"
            and alive
            and (has_mark or fish["species"] not in tagged),
            examined=examined,
            scales=first and bool(fish["card"] or age_of(fish) or fish["age_error"]),
            aged=first and bool(age_of(fish)),
            time=fish["time"],
        )
