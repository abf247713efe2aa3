"""Tests for size and sex selectivity, and the cases of the 2014 Unuk River plan, appendix D.

M is the fish marked, C those examined (captured) in the second event, and R those recaptured.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.contingency import Verdict

SMALL_R, SMALL_M_OR_C = 30, 100
NOT_LARGE_P, FAIRLY_LARGE_P = 0.20, 0.30
# Below this product of sample sizes the p-value is exact.
EXACT_BELOW = 10_000


def cumulative(lengths: Sequence[int], at: Sequence[int]) -> Floats:
    """The share of `lengths` at or below each of `at`."""
    return np.searchsorted(np.sort(lengths), at, side="right") / len(lengths)


def kolmogorov_smirnov(first: Sequence[int], second: Sequence[int]) -> Verdict:
    """The two-sample, two-sided test (Conover 1980)."""
    from scipy.special import kolmogorov

    n, m = len(first), len(second)
    if min(n, m) < 2:
        return Verdict(note="Too few fish were measured.")
    at = sorted({*first, *second})
    gap = float(np.abs(cumulative(first, at) - cumulative(second, at)).max())
    if n * m < EXACT_BELOW:
        from scipy.stats import ks_2samp

        return Verdict(gap, p=float(ks_2samp(first, second).pvalue))
    return Verdict(gap, p=float(kolmogorov(gap * math.sqrt(n * m / (n + m)))))


@dataclass(frozen=True)
class Selectivity:
    tests: dict[str, Verdict]
    # I to IV, or None if the tests could not be made.
    case: str | None
    # A to D where only M against C rejects; "open" if none of the four fits.
    evaluation: str | None = None

    @property
    def selective_events(self) -> set[str]:
        events = {"II": {"recovery"}, "III": {"marking"}, "IV": {"marking", "recovery"}}
        return events.get(self.case or "", set())


def selectivity(
    m_r: Verdict, c_r: Verdict, m_c: Verdict, *, sizes: tuple[int, int, int], alpha: float
) -> Selectivity:
    """`sizes` are those of M, C and R. An evaluation gives its conservative case."""
    tests = {"m_r": m_r, "c_r": c_r, "m_c": m_c}
    if m_r.p is None or c_r.p is None:
        return Selectivity(tests, None)
    if m_r.rejects(alpha):
        return Selectivity(tests, "IV" if c_r.rejects(alpha) else "II")
    if c_r.rejects(alpha):
        return Selectivity(tests, "III")
    if not m_c.rejects(alpha):
        return Selectivity(tests, "I")
    small_m_r, small_c_r = (sizes[2] < SMALL_R or size < SMALL_M_OR_C for size in sizes[:2])
    doubt_second = small_m_r and m_r.p <= NOT_LARGE_P
    doubt_first = small_c_r and c_r.p <= NOT_LARGE_P
    if doubt_first and doubt_second:
        return Selectivity(tests, "IV", "D")
    if doubt_second and (not small_c_r or c_r.p >= FAIRLY_LARGE_P):
        return Selectivity(tests, "II", "B")
    if doubt_first and (not small_m_r or m_r.p >= FAIRLY_LARGE_P):
        return Selectivity(tests, "III", "C")
    return Selectivity(tests, "I", "open" if small_m_r or small_c_r else "A")
