"""Adds a table's counts up to days, and says what the days and hours that it lacks mean."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from fieldforms.importers.counts import words
from fieldforms.importers.counts.rows import Count
from fieldforms.importers.job import Job
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow, Row

HOW_READ = "How the counts were read"
REPEAT = "repeats an earlier row"
# In a table of periods, nearly every row has a time of its own, and most days have most times.
FEWEST_DISTINCT, FEWEST_PERIODS_A_DAY = 0.9, 0.75


class Rows(StrEnum):
    """What a table's rows are."""

    DAYS = "days"
    PERIODS = "periods"
    FISH = "fish"


class DayKey(NamedTuple):
    year: int
    date: str
    method: str | None


@dataclass
class Tally:
    """One species on one day. It holds only what the file gives: a missing key is not zero."""

    # By `up`, `down`, `net`, `jacks_up`, `jacks_down` or a kind of number, such as `calculated`.
    fish: dict[str, float] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    def add(self, name: str, fish: float) -> None:
        self.fish[name] = self.fish.get(name, 0) + fish

    @property
    def adults(self) -> float | None:
        """Net upstream, of those that were counted."""
        if self.fish.keys().isdisjoint({"up", "down", "net"}):
            return None
        return self.fish.get("up", 0) - self.fish.get("down", 0) + self.fish.get("net", 0)

    @property
    def passage(self) -> float | None:
        """With any that were calculated."""
        if words.CALCULATED not in self.fish:
            return self.adults
        return self.fish[words.CALCULATED] + (self.adults or 0)


@dataclass
class Day:
    rows: list[Row] = field(default_factory=list)
    species: dict[str, Tally] = field(default_factory=dict)
    partial: bool = False
    # None where the file does not tell.
    hours_lost: float | None = None
    # The file has no row for it.
    is_absent: bool = False


Days = dict[DayKey, Day]


def kind_of_rows(counts: Sequence[Count]) -> Rows:
    if all(count.column is None for count in counts):
        return Rows.FISH
    are_ones = all(count.fish in (1, -1) for count in counts)
    distinct = len(set(map(_cell, counts))) / len(counts)
    times = {count.time for count in counts}
    if times == {None} or len({(c.date, c.time) for c in counts}) == len({c.date for c in counts}):
        has_directions = "direction" in counts[0].row.table.columns
        is_a_log = are_ones and (distinct < 1 or has_directions or times != {None})
        return Rows.FISH if is_a_log else Rows.DAYS
    is_regular = all(time and time.minute % 5 == time.second == 0 for time in times)
    is_sparse = are_ones or (distinct < FEWEST_DISTINCT and all(count.fish for count in counts))
    return Rows.PERIODS if is_regular and not is_sparse else Rows.FISH


def _cell(count: Count) -> tuple[object, ...]:
    """What no two rows of totals may share."""
    return (
        (count.species, count.date, count.time, count.column),
        (count.direction, count.is_jack, count.type),
    )


def without_repeats(job: Job, counts: Sequence[Count]) -> list[Count]:
    """For rows that are totals. A bad row gives none of its counts."""
    firsts: dict[tuple[object, ...], Count] = {}
    bad: set[Row] = set()
    for count in counts:
        first = firsts.setdefault(_cell(count), count)
        if first is count or count.fish is None or count.row in bad:
            continue
        if first.fish is None:
            firsts[_cell(count)] = count
            continue
        when = f"{count.date} {count.time:%H:%M}" if count.time else count.date
        try:
            if first.fish != count.fish:
                raise count.row.bad(f"{when} is also in {first.row.place()}, with another value.")
            count.row.check_repeats(first.row, when)
            job.report.skip(count.row, REPEAT, WARNING)
        except BadRow as problem:
            bad.add(count.row)
            job.report.reject([count.row], f"{problem} To add such rows up, add --rows fish.")
    return [count for count in firsts.values() if count.row not in bad]


def without_copies(job: Job, logs: Sequence[Sequence[Count]]) -> list[Count]:
    """Like rows in two logs are different fish, unless one log's day is all in the other's."""
    kept: dict[str, list[list[Count]]] = defaultdict(list)
    for counts in sorted(logs, key=len, reverse=True):
        days = defaultdict(list)
        for count in counts:
            # Without times, only a whole file can be told for a copy.
            days[count.date if count.time else ""].append(count)
        for date, own in days.items():
            if any(_fish_of(own) <= _fish_of(other) for other in kept[date]):
                for row in dict.fromkeys(count.row for count in own):
                    job.report.skip(row, "is also in another of these files", WARNING)
            else:
                kept[date].append(own)
    return [count for days in kept.values() for own in days for count in own]


def _fish_of(counts: Sequence[Count]) -> Counter[tuple[object, ...]]:
    return Counter((*_cell(count), count.fish) for count in counts)


def add_up(counts: Sequence[Count], method: str | None) -> Days:
    """`method` serves the counts that name none."""
    days: Days = defaultdict(Day)
    for count in counts:
        day = days[DayKey(count.year, count.date, count.type.method or method)]
        tally = day.species.setdefault(count.species, Tally())
        day.partial |= count.type.partial
        if count.hours_lost is not None:
            day.hours_lost = max(day.hours_lost or 0, count.hours_lost)
        for rows in (day.rows, tally.rows):
            if count.row not in rows[-1:]:
                rows.append(count.row)
        if count.fish is not None:
            tally.add(*_entry(count, count.fish))
    return dict(days)


def _entry(count: Count, fish: float) -> tuple[str, float]:
    """Fish down may be written with a minus sign or without."""
    is_down = count.direction == "down" or fish < 0
    if count.is_jack and count.type.kind in (words.PASSED, words.CALCULATED):
        return "jacks_down" if is_down else "jacks_up", abs(fish)
    if count.type.kind == words.CALCULATED:
        return words.CALCULATED, -abs(fish) if is_down else fish
    if count.type.kind != words.PASSED:
        return count.type.kind, fish
    if count.direction is None:
        return "net", fish
    return "down" if is_down else "up", abs(fish)


def mark_lost_hours(job: Job, days: Days, counts: Sequence[Count], *, absent_is_zero: bool) -> None:
    """For a table of periods. A blank period is lost, and so may be an absent one."""
    times = {count.time for count in counts}
    present, blanks = defaultdict(set), defaultdict(set)
    for count in counts:
        present[count.date].add(count.time)
        if count.fish is None and count.type.kind == words.PASSED:
            blanks[count.date, count.species].add(count.time)
    is_scheduled = median(map(len, present.values())) >= FEWEST_PERIODS_A_DAY * len(times)
    for key, day in days.items():
        counted = [species for species, tally in day.species.items() if tally.fish]
        lost = {time for species in counted for time in blanks[key.date, species]}
        if not absent_is_zero and (is_scheduled or key.method == "video"):
            lost |= times - present[key.date]
        hours = len(lost) * min(24 / len(times), 1)
        if key.method == "video" and not absent_is_zero:
            hours += 24 - len({time.hour for time in times if time})
        day.hours_lost = min(max(round(hours, 2), day.hours_lost or 0), 24)
        if hours and counted:
            item = f"{day.rows[0].table.name}: {key.date} lacks {hours:.3g} of its hours."
            job.report.note("Partial days, whose fish are a minimum", item, WARNING)


def absent_dates(days: Days) -> Iterator[tuple[DayKey, Day]]:
    """Each date with no row between a season's first and last, and the day before it."""
    dated = {(key.year, key.date): (key, day) for key, day in days.items()}
    ordered = [dated[each] for each in sorted(dated)]
    for (key, day), (following, _) in pairwise(ordered):
        date = datetime.date.fromisoformat(key.date) + datetime.timedelta(1)
        while key.year == following.year and date.isoformat() < following.date:
            yield key._replace(date=date.isoformat()), day
            date += datetime.timedelta(1)


def fill_species(job: Job, name: str, days: Days, *, absent_is_zero: bool) -> None:
    """A species with no row, on a day when others were counted, was not seen.

    But among the days of a species that lists its zeros, one with no row was not counted.
    """
    listed: dict[tuple[int, str], list[str]] = defaultdict(list)
    lists_zeros = set()
    for key, day in days.items():
        for species, tally in day.species.items():
            if tally.fish:
                listed[key.year, species].append(key.date)
            if tally.adults == 0 and not absent_is_zero:
                lists_zeros.add((key.year, species))
    dated = {(key.date, each) for key, day in days.items() for each in day.species}
    by_year = defaultdict(list)
    for (year, species), dates in listed.items():
        by_year[year].append((species, min(dates), max(dates)))
    filled = Counter[str]()
    for key, day in days.items():
        tallies = day.species.values()
        is_counted = any(each.adults is not None or "jacks_up" in each.fish for each in tallies)
        if any(words.CALCULATED in each.fish for each in tallies) and not absent_is_zero:
            continue
        for species, first, last in by_year[key.year] if is_counted or day.is_absent else ():
            own = day.species.get(species)
            if own and own.passage is None and own.fish.keys() & {"jacks_up", "jacks_down"}:
                own.add("net", 0)
            is_a_gap = (key.year, species) in lists_zeros and first < key.date < last
            if (key.date, species) not in dated and not is_a_gap:
                day.species[species] = Tally({"net": 0})
                filled[species] += not day.is_absent
    if filled := +filled:
        each = ", ".join(f"{species} {number:,}" for species, number in sorted(filled.items()))
        item = f"{name}: a species with no row on a counted day is zero (days: {each})."
        job.report.note(HOW_READ, item)
