"""Doubts about an area under the curve: surveys that miss part of the run, or are few or poor."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from estimation.methods.trust.judgement import Doubt, Trust

FEWEST_SURVEYS = 4
# An end count over this share of the highest means that much of the run lay beyond the surveys.
HIGHEST_END = 0.5
# A gap is long when it is over this many stream lives, and over this many days.
LONG_GAP_LIVES, LONG_GAP_DAYS = 1.5, 14
# The shares of the area that may lie in long gaps, and that may come from poor surveys.
MOST_IN_GAPS, MOST_POOR = 0.5, 1 / 3


class Point(NamedTuple):
    """A site's live fish on one day."""

    day: int
    fish: float
    poor: bool = False


def spans_peak(points: Sequence[Point]) -> bool:
    return max(point.fish for point in points) > max(points[0].fish, points[-1].fish)


def area_doubts(points: Sequence[Point], stream_life: float | None) -> list[Doubt]:
    """Of one site's surveys, in order of date."""
    if not any(point.fish for point in points) and len(points) >= FEWEST_SURVEYS:
        return []
    doubts = [*_open_ends(points), *_long_gaps(points, stream_life), *_poor_counts(points)]
    if len(points) < FEWEST_SURVEYS:
        reason = (
            f"There are surveys on only {len(points)} days, and a curve needs {FEWEST_SURVEYS}."
        )
        doubts.append(Doubt(Trust.MINIMUM, reason))
    return doubts


def _open_ends(points: Sequence[Point]) -> Iterator[Doubt]:
    highest = max(point.fish for point in points)
    for which, point, side in (("first", points[0], "before"), ("last", points[-1], "after")):
        if point.fish == highest > 0:
            reason = f"The {which} count is the highest, so the peak may lie {side} the surveys."
            yield Doubt(Trust.MINIMUM, reason)
        elif point.fish > HIGHEST_END * highest:
            yield Doubt(
                Trust.MINIMUM,
                f"The {which} count is {point.fish / highest:.0%} of the highest, so much of the "
                f"run lies {side} the surveys.",
            )


def _area(first: Point, second: Point) -> float:
    return (second.day - first.day) * (first.fish + second.fish) / 2


def _long_gaps(points: Sequence[Point], stream_life: float | None) -> Iterator[Doubt]:
    longest = max(LONG_GAP_LIVES * (stream_life or 0), LONG_GAP_DAYS)
    gaps = [pair for pair in pairwise(points) if pair[1].day - pair[0].day > longest]
    whole = sum(_area(*pair) for pair in pairwise(points))
    if sum(_area(*pair) for pair in gaps) <= MOST_IN_GAPS * whole:
        return
    first, second = max(gaps, key=lambda pair: _area(*pair))
    days = second.day - first.day
    yield Doubt(Trust.MINIMUM, f"There is no survey for {days} days, which may hide the peak.")
    if not (first.fish and second.fish):
        # A line drawn down to a distant zero can as well overstate the run.
        yield Doubt(Trust.UNRELIABLE, "Much of the area is a guess between two distant surveys.")


def _poor_counts(points: Sequence[Point]) -> Iterator[Doubt]:
    """A poor count is low, so it is weighed as the highest of itself and its neighbours."""
    heights = [max(p.fish for p in points[max(i - 1, 0) : i + 2]) for i in range(len(points))]
    weights = [height if p.poor else p.fish for p, height in zip(points, heights, strict=True)]
    poor = [weight for p, weight in zip(points, weights, strict=True) if p.poor]
    if sum(poor) > MOST_POOR * sum(weights):
        reason = f"Much of the area rests on poor surveys ({len(poor)} of {len(points)})."
        yield Doubt(Trust.MINIMUM, reason)
