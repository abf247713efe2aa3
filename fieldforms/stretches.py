"""A weir's records as stretches of counting, and what a day's stretches add up to."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from fieldforms.models.counts import net_passage
from fieldforms.models.weir import VIDEO, WeirCount

DAY_MINUTES = 24 * 60
# The counts that are no part of a day's passage.
BESIDE_PASSAGE = ("sampled", "removed", "dead", "below")
Fish = Mapping[str, float]


@dataclass(frozen=True)
class Stretch:
    id: UUID
    site: int
    date: datetime.date
    method: str
    # Minutes from midnight. A count of the whole day has no start.
    start: float | None
    end: float | None
    # Net upstream, by species.
    adults: Fish
    jacks: Fish
    # No fish could pass uncounted.
    tight: bool
    calculated: Fish
    beside: Mapping[str, Fish]


# By date, then site.
StretchesByDay = dict[datetime.date, dict[int, list[Stretch]]]


def _minutes(time: datetime.time | None) -> float | None:
    return None if time is None else time.hour * 60 + time.minute + time.second / 60


def read_stretches(records: QuerySet[WeirCount]) -> list[Stretch]:
    """In the order of their dates and times."""
    stretches = []
    rows: Iterable[Any] = records.values()
    for row in rows:
        end = _minutes(row["end_time"])
        stretches.append(
            Stretch(
                row["id"],
                row["site_id"],
                row["date"],
                row["method"],
                _minutes(row["start_time"]),
                DAY_MINUTES if end == 0 else end,
                net_passage(row),
                net_passage({"up": row["jacks_up"], "down": row["jacks_down"], "net": {}}),
                row["fish_tight"] and not row["hours_lost"],
                row["calculated"],
                {name: row[name] for name in BESIDE_PASSAGE},
            )
        )
    return sorted(stretches, key=lambda each: (each.date, each.start or 0, each.method, each.site))


def by_day(stretches: Iterable[Stretch]) -> StretchesByDay:
    days: StretchesByDay = defaultdict(dict)
    for stretch in stretches:
        days[stretch.date].setdefault(stretch.site, []).append(stretch)
    return dict(days)


def standing(stretches: Sequence[Stretch], species: str) -> list[Stretch]:
    """Of one site's day, the counts to add up. A whole day's takes the place of its parts."""
    counts = [each for each in stretches if species in each.adults or species in each.jacks]
    whole = {each.method for each in counts if each.start is None}
    return [each for each in counts if each.start is None or each.method not in whole]


def minutes_unreviewed(counts: Sequence[Stretch]) -> float:
    """Of a day that only video counts. Between a weir's counts its gate is shut."""
    if any(each.method != VIDEO or each.start is None for each in counts):
        return 0
    missed, reached = 0.0, 0.0
    later_starts = [*(each.start or 0 for each in counts[1:]), DAY_MINUTES]
    for each, next_start in zip(counts, later_starts, strict=True):
        missed += max((each.start or 0) - reached, 0)
        reached = max(reached, next_start if each.end is None else each.end)
    missed += DAY_MINUTES - reached
    # People write 23:59 for midnight, and 05:59 before a stretch that starts at 06:00.
    return missed if missed > len(counts) else 0
