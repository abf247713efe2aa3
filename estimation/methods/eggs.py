"""Potential egg production (Chena 1991, eq. 13–15)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from estimation.methods.estimates import Estimate, product, proportion


@dataclass(frozen=True)
class Fecundity:
    """A regression of eggs on length. The last three describe the sample it was fitted to."""

    intercept: float
    slope: float
    mse: float
    sample: int | None = None
    mean_length: float | None = None
    sum_of_squares: float | None = None

    def at(self, length: float) -> Estimate:
        """With the prediction variance, or the MSE alone if the sample is not described."""
        variance = self.mse
        if self.sample and self.mean_length and self.sum_of_squares:
            variance *= 1 + 1 / self.sample + (length - self.mean_length) ** 2 / self.sum_of_squares
        return Estimate(max(self.intercept + self.slope * length, 0), variance)


class EggClass(NamedTuple):
    shortest: int
    sampled: int
    share: float
    fecundity: Estimate
    females: Estimate | None
    eggs: Estimate | None


def egg_production(
    lengths: Sequence[int],
    females: Estimate | None,
    fecundity: Fecundity,
    *,
    width: int,
    weights: Sequence[float] | None = None,
) -> list[EggClass]:
    """Eggs by length class, at each class's mean length. Their `total` is eq. 13–14.

    `weights` are the fish that each sampled female stands for, where the sample is stratified.
    """
    classes = defaultdict(list)
    for length, weight in zip(lengths, weights or [1.0] * len(lengths), strict=True):
        classes[length // width * width].append((length, weight))
    stands_for = {start: sum(weight for _, weight in fish) for start, fish in classes.items()}
    whole, rows = sum(stands_for.values()), []
    for start, fish in sorted(classes.items()):
        each = fecundity.at(sum(length * weight for length, weight in fish) / stands_for[start])
        share = proportion(stands_for[start] / whole * len(lengths), len(lengths))
        number = females and product(share, females)
        rows.append(
            EggClass(start, len(fish), share.value, each, number, number and product(number, each))
        )
    return rows
