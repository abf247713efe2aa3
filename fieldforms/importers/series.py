"""Compares history as a file has it with what is stored, and stores what differs."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fieldforms.importers.job import Job
from fieldforms.importers.matching import REPLACED
from fieldforms.importers.report import WARNING, Fate
from fieldforms.importers.table import Row
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.past_series import Key, standing, store_series


class Days:
    """Values by day. They join the stored ones, so a blank never erases."""

    def __init__(self, job: Job, kind: SeriesKind, say: Callable[[Any], str] = str) -> None:
        self.job, self.kind, self.say = job, kind, say
        self.place = job.station().code
        job.begin()
        self.stored = {key: s.values for key, s in standing(kind, [self.place]).items()}
        self.read: dict[Key, dict[str, tuple[Any, Row]]] = defaultdict(dict)
        self._summed: dict[tuple[str, int, str], Sequence[Row]] = {}

    def add(self, row: Row, cells: Mapping[tuple[str, int, str], Any]) -> None:
        """A row's values by species, year and date: all of them, or none if the row is bad."""
        fresh = []
        for (species, year, day), value in cells.items():
            days = self.read[Key(self.place, species, year)]
            if day not in days:
                fresh.append((days, day, value))
            elif days[day][0] != value:
                raise row.bad(f"{day} is also in row {days[day][1].line}, with another value.")
            else:
                row.check_repeats(days[day][1], day)
        for days, day, value in fresh:
            days[day] = value, row
        if cells and not fresh:
            self.job.report.skip(row, "repeats an earlier row", WARNING)

    def add_sum(self, rows: Sequence[Row], cell: tuple[str, int, str], value: Any) -> None:
        """One day's value that several rows add up to."""
        self.add(rows[0], {cell: value})
        self._summed[cell] = rows

    def store(self) -> None:
        report, changed = self.job.report, {}
        for key, days in self.read.items():
            old = self.stored.get(key, {})
            for day, (value, row) in days.items():
                fate = _fate(old.get(day), value)
                report.settle(self._summed.get((key.species, key.year, day), [row]), fate)
                report.records[fate] += 1
                if fate == Fate.CHANGED:
                    both = f"{self.say(old[day])} stored, {self.say(value)} in the file"
                    report.note(REPLACED, f"{row.place()}: {key.species}, {day}: {both}.", WARNING)
            if (new := old | {day: value for day, (value, _) in days.items()}) != old:
                changed[key] = new
        _store(self.job, self.kind, changed)


def store_samples(
    job: Job, kind: SeriesKind, samples: Mapping[Key, tuple[dict[str, list[Any]], list[Row]]]
) -> None:
    """Fish in a sample have no identity, so a sample replaces the stored one whole."""
    job.begin()
    stored, changed = standing(kind, {key.place for key in samples}), {}
    for key, (groups, rows) in samples.items():
        values = {name: sorted(fish) for name, fish in groups.items()}
        old = stored[key].values if key in stored else None
        fate = _fate(old, values)
        job.report.settle(rows, fate)
        job.report.records[fate] += len(rows)
        if fate != Fate.UNCHANGED:
            changed[key] = values
        if old and fate == Fate.CHANGED:
            name = " ".join(str(part) for part in key if part)
            both = f"{sum(map(len, old.values())):,} fish stored, {len(rows):,} in the file"
            job.report.note(REPLACED, f"{name}: {both}.", WARNING)
    _store(job, kind, changed)


def _fate(old: object, new: object) -> Fate:
    return Fate.ADDED if old is None else Fate.UNCHANGED if old == new else Fate.CHANGED


def _store(job: Job, kind: SeriesKind, series: Mapping[Key, Any]) -> None:
    actor = job.actor
    store_series(kind=kind, series=series, source=actor.device, batch=actor.batch, user=actor.user)
