"""Catch, effort and the rule for stopping at a set net (Unuk plan 2014, "Event 1")."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple


class Haul(NamedTuple):
    """One set. Either value is None where it was not written down."""

    date: date
    hours: float | None
    catch: int | None


@dataclass(frozen=True)
class NetDay:
    date: date
    sets: int
    effort: float | None
    catch: int | None
    cpue: float | None
    cumulative_effort: float
    cumulative_catch: int
    # The days in a row, ending with this one, on which the catch was negligible.
    low_days: int


def cpue(hauls: Iterable[Haul]) -> float | None:
    """Fish an hour, over the sets that have both a catch and an effort."""
    pairs = [(haul.catch, haul.hours) for haul in hauls if haul.hours and haul.catch is not None]
    return sum(fish for fish, _ in pairs) / sum(hours for _, hours in pairs) if pairs else None


def net_days(hauls: Iterable[Haul], *, negligible: float) -> list[NetDay]:
    """A day is low if its catch is under `negligible` of the cumulative catch to date.

    A day that was not fished, or has a set with no catch entered, breaks a run of low days.
    """
    by_date = defaultdict(list)
    for haul in hauls:
        by_date[haul.date].append(haul)
    days: list[NetDay] = []
    hours, fish, run = 0.0, 0, 0
    for day, sets in sorted(by_date.items()):
        efforts = [haul.hours for haul in sets if haul.hours is not None]
        catches = [haul.catch for haul in sets if haul.catch is not None]
        hours, fish = hours + sum(efforts), fish + sum(catches)
        follows = bool(days) and day - days[-1].date == timedelta(1)
        low = bool(efforts) and len(catches) == len(sets) and sum(catches) < negligible * fish
        before = run if follows else 0
        run = before + 1 if low else 0
        effort, catch = sum(efforts) if efforts else None, sum(catches) if catches else None
        days.append(NetDay(day, len(sets), effort, catch, cpue(sets), hours, fish, run))
    return days


def last_net_day(month_day: str, first_fished: date) -> date | None:
    """The plan's date for ending, in the year of the netting; None if netting began after it."""
    last = date.fromisoformat(f"{first_fished.year}-{month_day}")
    return last if last >= first_fished else None
