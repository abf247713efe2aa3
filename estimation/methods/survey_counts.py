"""Peak counts, a river's index, and the minimum escapement from a boat survey."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

# Counts this far apart are two surveys, even under one survey number.
LONGEST_PAUSE = timedelta(days=3)


class Count(NamedTuple):
    site: str
    date: date
    fish: int


class SectionCount(NamedTuple):
    survey: int
    date: date
    section: int
    # None for a section that could not be counted.
    fish: int | None


@dataclass(frozen=True)
class Index:
    # None when no index tributary was surveyed.
    count: int | None
    missing: list[str]


@dataclass(frozen=True)
class BoatSurvey:
    number: int
    first_day: date
    last_day: date
    sections: dict[int, int]
    missing: list[int]

    @property
    def minimum(self) -> int | None:
        """The sum of the sections, live and dead (ADF&G 2019, eq. 55)."""
        return sum(self.sections.values()) if self.sections else None


def peak_counts(counts: Iterable[Count]) -> dict[str, Count]:
    """Each site's highest count; of equal ones, the earliest."""
    ranked = sorted(counts, key=lambda count: (count.fish, -count.date.toordinal()))
    return {count.site: count for count in ranked}


def river_index(peaks: dict[str, Count], index_sites: Sequence[str]) -> Index:
    """The sum of the index tributaries' peak counts (Southeast plan 2015, tables 6 and 7)."""
    counted = [peaks[site].fish for site in index_sites if site in peaks]
    return Index(sum(counted) if counted else None, [s for s in index_sites if s not in peaks])


def boat_surveys(counts: Iterable[SectionCount], sections: int) -> list[BoatSurvey]:
    """A section counted twice in one survey gives its higher count, never the sum."""
    trips: list[list[SectionCount]] = []
    for count in sorted(counts, key=lambda count: count[:3]):
        last = trips[-1][-1] if trips else None
        if last and last.survey == count.survey and count.date - last.date <= LONGEST_PAUSE:
            trips[-1].append(count)
        else:
            trips.append([count])
    surveys = []
    for trip in trips:
        counted = dict(sorted((c.section, c.fish) for c in trip if c.fish is not None))
        expected = {*range(1, sections + 1), *(count.section for count in trip)}
        missing = sorted(expected - counted.keys())
        surveys.append(BoatSurvey(trip[0].survey, trip[0].date, trip[-1].date, counted, missing))
    return sorted(surveys, key=lambda survey: survey.first_day)
