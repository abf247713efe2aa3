"""Shares of a run by sex, age or length, and the numbers of fish that they stand for."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimation.methods.arrays import Floats
from estimation.methods.estimates import Estimate, product, proportion, total

SEED = 1960


class Share(NamedTuple):
    proportion: Estimate
    # None when the season has no abundance.
    abundance: Estimate | None = None


def share_of(part: Estimate, abundance: Estimate | None) -> Share:
    """A total of net downstream passage is no number of fish to share out."""
    return Share(part, product(part, abundance) if abundance and abundance.value >= 0 else None)


def simple_shares(counts: Sequence[int], abundance: Estimate | None = None) -> list[Share]:
    """From one random sample (Chena 1991, eq. 7–8; ADF&G 2019, eq. 16–17 and 22–23)."""
    return [share_of(proportion(count, sum(counts)), abundance) for count in counts]


def corrected_sexes(females: int, males: int, factor: Estimate) -> tuple[Estimate, Estimate]:
    """The shares of females and males, corrected for carcass bias (ADF&G 2019, eq. 18–21)."""
    p, variance = product(proportion(females, females + males), factor)
    return Estimate(min(p, 1), variance), Estimate(max(1 - p, 0), variance)


def mean_length(lengths: Sequence[int]) -> Estimate:
    """ADF&G 2019, eq. 26–27."""
    n = len(lengths)
    return Estimate(
        statistics.fmean(lengths), float(np.var(lengths, ddof=1)) / n if n > 1 else None
    )


def stratified_shares(counts: ArrayLike, abundances: Sequence[Estimate]) -> list[Share]:
    """From stratum × group counts, with each stratum's abundance estimated independently.

    Chena 2014, eq. A1-5 to A1-9; Unuk 2014, appendix D, eq. 1–2.
    """
    table = np.asarray(counts)
    whole = total(abundances).value
    shares = []
    for column in table.T.tolist():
        within = [proportion(*pair) for pair in zip(column, table.sum(1).tolist(), strict=True)]
        pairs = list(zip(within, abundances, strict=True))
        fish = total(product(p, n) for p, n in pairs)
        overall = fish.value / whole
        terms = [
            n.value**2 * p.variance + (p.value - overall) ** 2 * n.variance
            for p, n in pairs
            if p.variance is not None and n.variance is not None
        ]
        variance = sum(terms) / whole**2 if len(terms) == len(pairs) else None
        shares.append(Share(Estimate(overall, variance), fish))
    return shares


def by_ratio(large: Estimate, *, fish: int, large_fish: int, measured: int) -> Estimate:
    """A size class's abundance from that of large fish (Unuk 2014, eq. 3–7; Southeast, 5–11)."""
    ratio = fish / large_fish
    phi, phi_large = proportion(fish, measured), proportion(large_fish, measured)
    if fish == 0 or phi.variance is None or phi_large.variance is None:
        return Estimate(0.0, 0.0)
    relative = phi.variance / phi.value**2 + phi_large.variance / phi_large.value**2 + 2 / measured
    return product(large, Estimate(ratio, ratio**2 * relative))


def all_sizes(large: Estimate, *, large_fish: int, measured: int) -> Estimate:
    """The whole run from its large fish (Unuk 2014, eq. 10–11; Southeast 2015, eq. 12–14)."""
    phi, variance = proportion(large_fish, measured)
    return product(large, Estimate(1 / phi, None if variance is None else variance / phi**4))


@dataclass(frozen=True)
class Sizes:
    """Strata whose abundances covary, since some are ratios of the large fish.

    In order: the strata of large fish, others with estimates of their own, then those by ratio.
    """

    large: Sequence[Estimate]
    direct: Sequence[Estimate]
    # Fish measured on the spawning grounds: the large ones, and each class that goes by ratio.
    large_fish: int
    ratio_fish: Sequence[int]

    def abundances(self) -> Floats:
        per_fish = total(self.large).value / self.large_fish
        own = [each.value for each in (*self.large, *self.direct)]
        return np.array(own + [per_fish * fish for fish in self.ratio_fish])

    def simulate(self, draws: int, rng: np.random.Generator) -> Floats:
        own = [rng.normal(each.value, each.se or 0, draws) for each in (*self.large, *self.direct)]
        measured = np.array([self.large_fish, *self.ratio_fish])
        phi = rng.multinomial(measured.sum(), measured / measured.sum(), draws)
        per_fish = np.sum(own[: len(self.large)], axis=0) / np.maximum(phi[:, 0], 1)
        return np.column_stack([*own, per_fish[:, None] * phi[:, 1:]])


def simulated_shares(counts: ArrayLike, sizes: Sizes, *, draws: int) -> list[Share]:
    """Totals across size classes, with simulated variances (Southeast 2015, eq. 3–4).

    A stratum with no classified fish is left out, of the totals and of the proportions.
    """
    table, rng = np.asarray(counts), np.random.default_rng(SEED)
    abundances, drawn = sizes.abundances(), sizes.simulate(draws, rng)
    fish, simulated = np.zeros(table.shape[1]), np.zeros((draws, table.shape[1]))
    for k in np.flatnonzero(table.sum(axis=1)):
        n, present = table[k].sum(), table[k] > 0
        fish += abundances[k] * table[k] / n
        simulated[:, present] += (
            drawn[:, [k]] * rng.multinomial(n, table[k, present] / n, draws) / n
        )
    whole = simulated.sum(axis=1, keepdims=True)
    p_variance = (simulated / np.where(whole == 0, 1, whole)).var(axis=0, ddof=1)
    known = all(each.variance is not None for each in (*sizes.large, *sizes.direct))
    return [
        Share(
            Estimate(float(value / (fish.sum() or 1)), float(p_var)),
            Estimate(float(value), float(variance) if known else None),
        )
        for value, p_var, variance in zip(fish, p_variance, simulated.var(0, ddof=1), strict=True)
    ]
