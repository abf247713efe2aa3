"""A day's count of one species over all of a station's weirs, and whether it is a census."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from fieldforms.stretches import (
    BESIDE_PASSAGE,
    Stretch,
    StretchesByDay,
    minutes_unreviewed,
    standing,
)


class Lapse(StrEnum):
    """Why a day is no census."""

    NOT_COUNTED = "not_counted"
    # An analyst who calculated the day's value did not take its count for the whole of it.
    CALCULATED = "calculated"
    NOT_TIGHT = "not_tight"
    UNREVIEWED = "unreviewed"
    LEFT_BLANK = "left_blank"
    SITE_MISSING = "site_missing"


@dataclass(frozen=True)
class CountedDay:
    date: datetime.date
    # That which counted most of its fish.
    method: str
    # Net upstream. None where nothing was counted.
    adults: float | None
    jacks: float | None
    lapse: Lapse | None
    calculated: float | None
    beside: Mapping[str, float | None]


def counted_days(days: StretchesByDay, species: str) -> Iterator[CountedDay]:
    partners = _side_by_side(days, species)
    for date, sites in days.items():
        stretches = [each for own in sites.values() for each in own]
        counts = {site: standing(own, species) for site, own in sites.items()}
        added = [each for own in counts.values() for each in own]
        expected = {other for site in sites for other in partners.get(site, ())}
        calculated = _sum([each.calculated for each in stretches], species)
        yield CountedDay(
            date,
            _main_method(added or stretches, species),
            (_sum([each.adults for each in added], species) or 0) if added else None,
            _sum([each.jacks for each in added], species),
            _lapse(sites, counts, expected) if calculated is None else Lapse.CALCULATED,
            calculated,
            {name: _sum([e.beside[name] for e in stretches], species) for name in BESIDE_PASSAGE},
        )


def _sum(counts: Sequence[Mapping[str, float]], species: str) -> float | None:
    given = [each[species] for each in counts if species in each]
    return sum(given) if given else None


def _main_method(stretches: Sequence[Stretch], species: str) -> str:
    fish = Counter[str]()
    for each in stretches:
        fish[each.method] += round(abs(each.adults.get(species, 0)))
    return fish.most_common(1)[0][0]


def _side_by_side(days: StretchesByDay, species: str) -> dict[int, set[int]]:
    """Each site's partners, itself among them. One that closed before another opened was moved."""
    dates: dict[int, list[datetime.date]] = {}
    for date, sites in days.items():
        for site, stretches in sites.items():
            if any(species in each.adults or species in each.jacks for each in stretches):
                dates.setdefault(site, []).append(date)
    return {
        site: {
            other
            for other, theirs in dates.items()
            if own[0] <= theirs[-1] and theirs[0] <= own[-1]
        }
        for site, own in dates.items()
    }


def _lapse(
    sites: Mapping[int, Sequence[Stretch]],
    counts: Mapping[int, Sequence[Stretch]],
    expected: Collection[int],
) -> Lapse | None:
    if not any(counts.values()):
        return Lapse.NOT_COUNTED
    for site in sorted(expected):
        own = counts.get(site)
        if not own:
            return Lapse.SITE_MISSING
        if not all(each.tight for each in sites[site]):
            return Lapse.NOT_TIGHT
        whole = {each.method for each in own if each.start is None}
        parts = (e for e in sites[site] if e.start is not None and e.method not in whole)
        if any(each.adults and each not in own for each in parts):
            return Lapse.LEFT_BLANK
        if minutes_unreviewed(own):
            return Lapse.UNREVIEWED
    return None
