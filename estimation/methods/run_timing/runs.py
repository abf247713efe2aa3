"""Observed runs, on a calendar that all years share."""

import datetime
from collections.abc import Iterable, Mapping

from estimation.methods.season import without_strays

# Fish by day number, for a year's observed days only.
Run = Mapping[int, float]
Runs = Mapping[int, Run]

# Fewer days than this say nothing about a curve with three parameters.
LEAST_DAYS = 5
LEAST_PAST_YEARS = 3
# A day or two this far from a year's other counts are no part of its curve, if the date is right.
LONE_DISTANCE = 30


def day_number(date: datetime.date, year: int) -> int:
    """Days since 1 March of the season's year.

    Counting from after the leap day gives a date one number in every year, also past New Year.
    """
    return (date - datetime.date(year, 3, 1)).days


def date_of(number: int, year: int) -> datetime.date:
    return datetime.date(year, 3, 1) + datetime.timedelta(number)


def runs_of(days: Iterable[tuple[int, datetime.date, float]]) -> dict[int, dict[int, float]]:
    """Group (year, date, fish) by year."""
    runs: dict[int, dict[int, float]] = {}
    for year, date, fish in sorted(days):
        runs.setdefault(int(year), {})[day_number(date, year)] = float(fish)
    return runs


def is_usable(run: Run) -> bool:
    return len(run) >= LEAST_DAYS and max(run.values()) > 0


def usable(runs: Runs) -> dict[int, Run]:
    """Without lone days: one would move the start of every year's curve, or pull its peak."""
    kept: dict[int, Run] = {
        year: {day: run[day] for day in without_strays(sorted(run), LONE_DISTANCE)}
        for year, run in sorted(runs.items())
    }
    return {year: run for year, run in kept.items() if is_usable(run)}
