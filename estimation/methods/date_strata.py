"""A sample weighted by the fish that passed in each stratum of dates.

N_z = Σ N_t p_tz, and mean length is Σ (N_tz / N_z) × mean_tz, as in ADF&G's dsftools.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import accumulate
from statistics import fmean, variance
from typing import NamedTuple

from estimation.methods.captures import Capture
from estimation.methods.estimates import Estimate, product, proportion, total
from estimation.methods.weighting import G, Group, Weighting

UNDATED = "undated"
Classifier = Callable[[Capture], Hashable | None]


class PassageDay(NamedTuple):
    date: date
    fish: Estimate


@dataclass(frozen=True)
class DateStratum:
    first: date
    last: date
    passage: Estimate
    fish: list[Capture]
    # How many of the strata that were asked for are pooled in it.
    periods: int = 1

    def joined(self, later: "DateStratum") -> "DateStratum":
        return DateStratum(
            self.first,
            later.last,
            total([self.passage, later.passage]),
            self.fish + later.fish,
            self.periods + later.periods,
        )


def week_start(day: date) -> date:
    """Statistical weeks run from Sunday to Saturday."""
    return day - timedelta(day.isoweekday() % 7)


def statistical_week(day: date) -> int:
    """Week 1 is the one that holds 1 January."""
    return (week_start(day) - week_start(date(day.year, 1, 1))).days // 7 + 1


def equal_share_starts(days: Sequence[PassageDay], shares: int) -> list[date]:
    """The days on which each further share of the run begins, as nearly as whole days allow."""
    before = [0.0, *accumulate(max(day.fish.value, 0) for day in days)]
    nearest = (
        min(range(len(days)), key=lambda n: abs(before[n] - before[-1] * share / shares))
        for share in range(1, shares)
    )
    return [days[n].date for n in nearest]


def stratify(
    days: Sequence[PassageDay], starts: Sequence[date], fish: Sequence[Capture]
) -> list[DateStratum]:
    """A stratum from the first day, and from each start. Fish outside the days join the nearest."""
    cuts = sorted({start for start in starts if days[0].date < start <= days[-1].date})
    own_days, own_fish = defaultdict(list), defaultdict(list)
    for day in days:
        own_days[bisect_right(cuts, day.date)].append(day)
    for each in fish:
        if each.date:
            own_fish[bisect_right(cuts, each.date)].append(each)
    return [
        DateStratum(own[0].date, own[-1].date, total(day.fish for day in own), own_fish[n])
        for n, own in own_days.items()
    ]


def pooled(
    strata: Sequence[DateStratum], least: int, known: Classifier = lambda fish: True
) -> list[DateStratum]:
    """Until each has passage and `least` fish that are `known`, the thinnest joins a neighbour.

    It joins the one with the smaller sample, which keeps the most strata.
    """
    kept = list(strata)
    sizes = [sum(known(fish) is not None for fish in each.fish) for each in kept]
    while len(kept) > 1:
        thin = [n for n, each in enumerate(kept) if sizes[n] < least or each.passage.value <= 0]
        if not thin:
            break
        thinnest = min(thin, key=sizes.__getitem__)
        beside = [n for n in (thinnest - 1, thinnest + 1) if 0 <= n < len(kept)]
        first = min(thinnest, min(beside, key=sizes.__getitem__))
        kept[first : first + 2] = [kept[first].joined(kept[first + 1])]
        sizes[first : first + 2] = [sizes[first] + sizes[first + 1]]
    return kept


@dataclass(frozen=True)
class DateWeighting(Weighting):
    """Each quantity pools the strata for itself, since fewer fish are aged than are sexed."""

    dates: Sequence[DateStratum] = ()
    least: int = 2

    def among(self, known: Classifier) -> Weighting:
        """Fish with no date stand for their own share of the sample, spread over the whole run."""
        dates = pooled(self.dates, self.least, known)
        strata = {str(each.first): each.fish for each in dates}
        abundances = [each.passage for each in dates]
        counted = Counter(bool(fish.date) for fish in self.fish if known(fish) is not None)
        undated = [fish for fish in self.fish if not fish.date]
        if counted[False] > 1 and counted[True] > 1:
            part = counted[False] / counted.total()
            abundances = [_part(each, 1 - part) for each in abundances]
            abundances.append(_part(total(each.passage for each in dates), part))
            strata[UNDATED] = undated
        elif undated:
            # One fish has no variance by itself.
            fullest = max(strata, key=lambda name: len(strata[name]))
            strata[fullest] = strata[fullest] + undated
        return Weighting(strata, self.abundance, abundances)

    def shares(self, group_of: Callable[[Capture], G | None]) -> dict[G, Group]:
        return self.among(group_of).shares(group_of)

    def mean_lengths(self, group_of: Callable[[Capture], G | None]) -> dict[G, Estimate]:
        weighting = self.among(lambda fish: fish.length and group_of(fish))
        parts: dict[G, list[tuple[Estimate, list[int]]]] = defaultdict(list)
        for fish, passage in zip(weighting.strata.values(), weighting.abundances, strict=True):
            counts, lengths = Counter[G](), defaultdict(list)
            for each in fish:
                if (group := group_of(each)) is not None:
                    counts[group] += 1
                    if each.length:
                        lengths[group].append(each.length)
            for group, own in lengths.items():
                share = proportion(counts[group], counts.total())
                parts[group].append((product(share, passage), own))
        return {group: _weighted_mean(own) for group, own in parts.items()}


def _part(whole: Estimate, share: float) -> Estimate:
    """A share of the fish with that share of the variance, so that the parts add up."""
    return Estimate(whole.value * share, whole.variance and whole.variance * share)


def _weighted_mean(strata: Sequence[tuple[Estimate, list[int]]]) -> Estimate:
    """The variance is the delta method's. A stratum with one fish takes the spread of them all."""
    whole = sum(fish.value for fish, _ in strata)
    mean = sum(fish.value * fmean(lengths) for fish, lengths in strata) / whole
    every = [length for _, lengths in strata for length in lengths]
    if len(every) < 2:
        return Estimate(mean)
    terms = [
        fish.value**2 * variance(lengths if lengths[1:] else every) / len(lengths)
        + (fmean(lengths) - mean) ** 2 * (fish.variance or 0)
        for fish, lengths in strata
    ]
    return Estimate(mean, sum(terms) / whole**2)


def with_passage(strata: Sequence[DateStratum], fish: Sequence[Estimate]) -> list[DateStratum]:
    return [replace(each, passage=own) for each, own in zip(strata, fish, strict=True)]
