"""Doubts about a survey index: surveys that are few, poor or outside the usual peak."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

from estimation.methods.trust.judgement import Doubt, Trust

YEAR = 365
# Days on either side of the usual date, at the least, and where few years tell that date.
NARROWEST_PEAK, UNSURE_PEAK = 14, 28
ENOUGH_YEARS = 3
# Turns a median absolute deviation into two standard deviations.
TWO_SD = 2 * 1.4826
# The shares of the index that may be in doubt before it is a minimum, and before it is unreliable.
MOST_DOUBTED, MOST_SPOILED = 0.2, 0.5
NAMED_TRIBUTARIES = 3


class Visit(NamedTuple):
    """A usable survey."""

    date: datetime.date
    fish: int
    # From `faults_of`.
    faults: tuple[str, ...] = ()


def faults_of(
    *,
    rating: int | None,
    visibility: str | None,
    percent_counted: float | None,
    lowest_rating: int,
    lowest_percent: float,
) -> tuple[str, ...]:
    """What was poor about a survey. Its rating and its visibility tell of one thing."""
    conditions = []
    if rating is not None and rating < lowest_rating:
        conditions.append(f"was rated {rating} of 10")
    if visibility == "poor":
        conditions.append("had poor visibility")
    faults = [" and ".join(conditions)] if conditions else []
    if percent_counted is not None and percent_counted < lowest_percent:
        faults.append(f"saw about {percent_counted:g}% of the fish present")
    return tuple(faults)


def _day_of_year(date: datetime.date) -> int:
    return date.timetuple().tm_yday


def _days_after(day: float, other: float) -> float:
    """The shorter way round the year, since a run may cross New Year."""
    return (day - other + YEAR / 2) % YEAR - YEAR / 2


class UsualPeak(NamedTuple):
    """The part of any year in which a survey counts as a peak survey."""

    middle: float
    half_width: float

    @classmethod
    def between(cls, first: datetime.date, last: datetime.date) -> "UsualPeak":
        half_width = (_day_of_year(last) - _day_of_year(first)) % YEAR / 2
        return cls(_day_of_year(first) + half_width, half_width)

    @classmethod
    def learned(cls, peaks: Sequence[datetime.date]) -> "UsualPeak | None":
        """From the dates of other years' peak counts. Medians keep an odd year from moving it."""
        if not peaks:
            return None
        origin = _day_of_year(peaks[0])
        days = [origin + _days_after(_day_of_year(date), origin) for date in peaks]
        middle = median(days)
        least = NARROWEST_PEAK if len(peaks) >= ENOUGH_YEARS else UNSURE_PEAK
        return cls(middle, max(least, TWO_SD * median(abs(day - middle) for day in days)))

    def fault(self, date: datetime.date) -> str | None:
        after = _days_after(_day_of_year(date), self.middle)
        if abs(after) <= self.half_width:
            return None
        side = "after" if after > 0 else "before"
        return f"was {abs(after):.0f} days {side} the middle of the usual peak"


def peak_of(visits: Sequence[Visit]) -> Visit:
    """The highest count; of equal ones, the earliest."""
    return min(visits, key=lambda visit: (-visit.fish, visit.date))


@dataclass(frozen=True)
class Tributary:
    name: str
    visits: Sequence[Visit]
    usual_peak: UsualPeak | None = None
    usual_count: float | None = None

    @classmethod
    def among_years(
        cls,
        name: str,
        visits: Sequence[Visit],
        other_years: Sequence[Sequence[Visit]],
        set_peak: UsualPeak | None = None,
    ) -> "Tributary":
        """What is usual comes from the other years' peak counts that were good and saw fish."""
        peaks = [peak for peak in map(peak_of, other_years) if peak.fish and not peak.faults]
        usual_peak = set_peak or UsualPeak.learned([peak.date for peak in peaks])
        return cls(name, visits, usual_peak, fmean(p.fish for p in peaks) if peaks else None)

    def faults(self) -> list[str]:
        """Those of the peak count. It has none if any survey was good, since it is no lower."""
        if all(self._faults_of(visit) for visit in self.visits):
            return self._faults_of(peak_of(self.visits))
        return []

    def _faults_of(self, visit: Visit) -> list[str]:
        untimely = self.usual_peak.fault(visit.date) if self.usual_peak else None
        if untimely and not self._is_own_peak(visit):
            return [*visit.faults, untimely]
        return list(visit.faults)

    def _is_own_peak(self, visit: Visit) -> bool:
        """A run that was seen to rise and fall peaked when it did, unless it was a few strays."""
        lower = [other.date for other in self.visits if other.fish < visit.fish]
        return (
            visit == peak_of(self.visits)
            and any(date < visit.date for date in lower)
            and any(date > visit.date for date in lower)
            and visit.fish >= (self.usual_count or 0) / 2
        )

    def complaint(self) -> str:
        date, faults = peak_of(self.visits).date, self.faults()
        which = "only survey" if len(self.visits) == 1 else "highest count"
        return f"The {which} of {self.name}, on {date:%b} {date.day}, {', and '.join(faults)}."


def _shares(tributaries: Sequence[Tributary]) -> list[float]:
    """Each one's part of the index. Its own count may be low for the very fault being weighed."""
    counts = [peak_of(each.visits).fish for each in tributaries]
    weights = [
        max(count, fmean(counts) if each.usual_count is None else each.usual_count, 1)
        for each, count in zip(tributaries, counts, strict=True)
    ]
    return [weight / sum(weights) for weight in weights]


def survey_doubts(tributaries: Sequence[Tributary]) -> list[Doubt]:
    """One fault makes a count too low. Two, of conditions, share seen and date, spoil it."""
    weighed = sorted(zip(_shares(tributaries), tributaries, strict=True), key=lambda pair: -pair[0])
    doubted = [(share, each) for share, each in weighed if each.faults()]
    if sum(share for share, _ in doubted) <= MOST_DOUBTED:
        return []
    spoiled = sum(share for share, each in doubted if len(each.faults()) > 1)
    trust = Trust.UNRELIABLE if spoiled >= MOST_SPOILED else Trust.MINIMUM
    reasons = [each.complaint() for _, each in doubted[:NAMED_TRIBUTARIES]]
    if len(doubted) > NAMED_TRIBUTARIES:
        reasons.append(f"In all, {len(doubted)} tributaries have no good survey at the peak.")
    return [Doubt(trust, reason) for reason in reasons]


def unsurveyed_doubts(missing: Sequence[str]) -> list[Doubt]:
    if not missing:
        return []
    names = ", ".join(missing[:NAMED_TRIBUTARIES])
    if len(missing) > NAMED_TRIBUTARIES:
        names += f" and {len(missing) - NAMED_TRIBUTARIES} more"
    return [Doubt(Trust.MINIMUM, f"There is no count for {names}.")]


def boat_doubts(*, counted: int, missing: int, poor: int) -> list[Doubt]:
    """From the numbers of miles. A boat survey is a minimum even at its best."""
    reasons = ["A boat cannot reach every fish."]
    if missing:
        reasons.append(f"The survey left out {missing} of {counted + missing} miles.")
    if poor:
        reasons.append(f"Visibility was poor in {poor} of the {counted} miles counted.")
    return [Doubt(Trust.MINIMUM, reason) for reason in reasons]
