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
    mean_length: float = 0


def egg_production(
    lengths: Sequence[int],
    females: Estimate | None,
    fecundity: Fecundity,
    *,
    width: int,
    weights: Sequence[float] | None = None,
) -> list[EggClass]:
    """Eggs by length class, at each class's mean length.

    Their `total` is eq. 13–14, whose variance takes the classes as independent: see
    `mean_fecundity`.

    `weights` are the fish that each sampled female stands for, where the sample is stratified.
    """
    classes = defaultdict(list)
    for length, weight in zip(lengths, weights or [1.0] * len(lengths), strict=True):
        classes[length // width * width].append((length, weight))
    stands_for = {start: sum(weight for _, weight in fish) for start, fish in classes.items()}
    whole, rows = sum(stands_for.values()), []
    for start, fish in sorted(classes.items()):
        mean = sum(length * weight for length, weight in fish) / stands_for[start]
        each = fecundity.at(mean)
        share = proportion(stands_for[start] / whole * len(lengths), len(lengths))
        number = females and product(share, females)
        eggs = number and product(number, each)
        rows.append(EggClass(start, len(fish), share.value, each, number, eggs, mean))
    return rows


def mean_fecundity(
    classes: Sequence[EggClass], fecundity: Fecundity, weights: Sequence[float]
) -> Estimate:
    """Eggs per female, by which all the females are multiplied at once.

    The classes share one total of females and one line, which eq. 14 leaves out. The variance has
    three parts: which lengths were sampled, each class's scatter about the line, and the line.
    """
    mean = sum(each.share * each.fecundity.value for each in classes)
    # Kish's effective sample size.
    sample = sum(weights) ** 2 / sum(weight**2 for weight in weights)
    if len(weights) < 2 or sample <= 1:
        return Estimate(mean)
    spread = sum(each.share * (each.fecundity.value - mean) ** 2 for each in classes)
    scatter = fecundity.mse * sum(each.share**2 for each in classes)
    at_mean = fecundity.at(sum(each.share * each.mean_length for each in classes))
    line = (at_mean.variance or 0) - fecundity.mse
    return Estimate(mean, spread / (sample - 1) + scatter + line)
