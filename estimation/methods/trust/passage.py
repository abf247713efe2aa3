"""Doubts about a sum of daily estimates: how much of the run was watched, and how much made up."""

import datetime
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.daily import MISSING, Day, Method, is_observed
from estimation.methods.trust.judgement import Doubt, Trust

# A run's level at either end, and at its peak, is the mean of this many days.
LEVEL_DAYS = 3
# A bell-shaped run that is cut where it passes n fish a day loses about n × this × its SD in days.
TAIL_REACH = 0.6
# The total is a minimum if it seems to lack more than these shares before its start, or after its
# end. Runs trail off more slowly than they build.
MOST_LOST_BEFORE, MOST_LOST_AFTER = 0.08, 0.18
# So it is if it lacks the first, and an end is still at this share of the highest level.
BUSY = 0.4
# A smaller loss that is above this share raises the interval's top, by this many times itself.
NEGLIGIBLE_LOSS, LOSS_REACH = 0.02, 5.0
# An end at this share of the highest level has not been seen to fall from it.
NEAR_THE_PEAK = 0.75
# More than these shares filled in, of any run and of one whose peak was, is too much to lean on.
MOST_FILLED, MOST_FILLED_AT_THE_PEAK = 1 / 2, 1 / 3
# A gap or a blind spell longer than this can hide a whole pulse.
SHORT_GAP = 3
# Of the days that a crew was there, a blind spell this large at an end may hide the run itself.
MOST_BLIND = 1 / 3
# Fewer days than this with no fish may all lie before the run, or after it.
SHORTEST_RUN = 28


class Watch(NamedTuple):
    """How a season stands. By default it is long over."""

    today: datetime.date = datetime.date.max
    running: bool = False
    # On these a crew was there, able to count or not.
    attended: Collection[datetime.date] = ()


LONG_OVER = Watch()


class End(NamedTuple):
    """The first or the last day of a total."""

    date: datetime.date
    # The finished days beyond it on which a crew was there, but could not count.
    blind_days: int
    # Roughly, the fish that passed beyond it.
    lost: float
    # Too many may have for the total to stand.
    is_open: bool


def passage_doubts(days: Sequence[Day], watch: Watch = LONG_OVER) -> list[Doubt]:
    """`days` are consecutive."""
    doubts = list(_missing_days([day for day in days if day.date < watch.today]))
    if known := _known(days, watch.today):
        start, end = ends_of(days, watch)
        doubts += _open_ends(known, start, end)
        doubts += _filled_in(known)
        if not (doubts or watch.running or _fish(known).any()) and len(known) < SHORTEST_RUN:
            reason = "No fish was counted, in too short a time to show that the run did not come."
            doubts.append(Doubt(Trust.MINIMUM, reason))
    return doubts


def ends_of(days: Sequence[Day], watch: Watch) -> tuple[End, End]:
    """`days` must hold a finished one with an estimate."""
    known = _known(days, watch.today)
    fish, numbers = _fish(known), [day.date.toordinal() for day in known]
    spread = float(np.sqrt(np.cov(numbers, aweights=fish, ddof=0))) if fish.any() else 0.0
    levels = _levels(fish).tolist()

    def end(date: datetime.date, blind: int, level: float, most_lost: float) -> End:
        lost = level * max(TAIL_REACH * spread, blind, 1)
        limit = MOST_LOST_BEFORE if level > BUSY * max(levels) else most_lost
        long_blind = max(SHORT_GAP, MOST_BLIND * (blind + len(known)))
        return End(date, blind, lost, bool(lost > limit * fish.sum() or blind > long_blind))

    before, after = _blind_days(days[0].date, -1, watch), _blind_days(days[-1].date, 1, watch)
    # Early in a run, its first days are a large share of it however few their fish.
    too_soon = watch.running and levels[-1] > max(levels) / 2
    first = end(known[0].date, before, 0.0 if too_soon else levels[0], MOST_LOST_BEFORE)
    if watch.running:
        return first, End(known[-1].date, after, 0.0, after > SHORT_GAP)
    return first, end(known[-1].date, after, levels[-1], MOST_LOST_AFTER)


def allowance_for_ends(days: Sequence[Day], watch: Watch) -> float:
    """The fish that may have passed beyond ends that are not nil, but too low to be marked."""
    if not (known := _known(days, watch.today)):
        return 0.0
    total = _fish(known).sum()
    ends = ends_of(days, watch)
    return LOSS_REACH * sum(
        e.lost for e in ends if e.lost > NEGLIGIBLE_LOSS * total and not e.is_open
    )


def _known(days: Sequence[Day], today: datetime.date) -> list[Day]:
    return [day for day in days if day.date < today and day.estimate is not None]


def _on(day: datetime.date) -> str:
    return f"{day:%b} {day.day}"


def _fish(days: Sequence[Day]) -> Floats:
    return np.maximum([day.estimate or 0.0 for day in days], 0)


def _levels(fish: Floats) -> Floats:
    width = min(LEVEL_DAYS, len(fish))
    return np.convolve(fish, np.ones(width) / width, mode="valid")


def _missing_days(days: Sequence[Day]) -> Iterator[Doubt]:
    missing = [day.date for day in days if day.method in MISSING]
    if len(missing) == 1:
        yield Doubt(Trust.MINIMUM, f"{_on(missing[0])} has no full estimate.")
    elif missing:
        span = f"{_on(missing[0])} and {_on(missing[-1])}"
        yield Doubt(Trust.MINIMUM, f"{len(missing)} days between {span} have no full estimate.")


def _blind_days(edge: datetime.date, step: int, watch: Watch) -> int:
    beyond = (edge + datetime.timedelta(step * offset) for offset in range(1, 366))
    return sum(day in watch.attended and day < watch.today for day in beyond)


def _open_ends(days: Sequence[Day], start: End, end: End) -> Iterator[Doubt]:
    if start.is_open:
        if start.blind_days:
            reason = f"The crew could not count before {_on(start.date)}, and fish may have passed."
        else:
            reason = f"Fish were already passing when the total starts, on {_on(start.date)}."
        yield Doubt(Trust.MINIMUM, reason)
    if end.is_open:
        if end.blind_days:
            reason = f"The crew could not count after {_on(end.date)}, and fish may have passed."
        else:
            reason = f"Fish were still passing when the total ends, on {_on(end.date)}."
        levels = _levels(_fish(days))
        if levels.any() and levels[-1] >= NEAR_THE_PEAK * levels.max():
            reason += " The run had not been seen to peak."
        yield Doubt(Trust.MINIMUM, reason)


def _filled_in(days: Sequence[Day]) -> Iterator[Doubt]:
    fish = _fish(days)
    made_up = np.array([_is_filled(day) for day in days])
    share = fish[made_up].sum() / fish.sum() if fish.sum() > 0 else 0.0
    if share > MOST_FILLED:
        yield Doubt(Trust.UNRELIABLE, f"{share:.0%} of the total is filled in for uncounted days.")
    seen = [day for day in days if is_observed(day.method)]
    if not seen:
        return
    levels = _levels(_fish(seen))
    for run in (list(run) for filled, run in groupby(days, key=_is_filled) if filled):
        if len(run) <= SHORT_GAP:
            continue
        when = f"{_on(run[0].date)} to {_on(run[-1].date)}"
        before, after = run[-1].date < seen[0].date, run[0].date > seen[-1].date
        edge = levels[0] if before else levels[-1]
        if (before or after) and edge >= NEAR_THE_PEAK * levels.max():
            # The model can only guess where such a run peaks, and guesses the usual date.
            reason = f"The run was never seen to peak, and {when} is modelled."
            yield from (Doubt(Trust.UNRELIABLE, reason), Doubt(Trust.MINIMUM, reason))
        elif share > MOST_FILLED_AT_THE_PEAK and _levels(_fish(run)).max() >= levels.max():
            yield Doubt(Trust.UNRELIABLE, f"The run's peak was not seen: {when} is filled in.")


def _is_filled(day: Day) -> bool:
    return not is_observed(day.method) and day.method not in (Method.MANUAL, *MISSING)
