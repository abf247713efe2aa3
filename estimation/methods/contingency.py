"""Chi-square tests of contingency tables, among them Seber's (1982, p. 438) consistency tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Verdict:
    """A test's result. Without a `p`, the `note` says why it could not be made."""

    statistic: float | None = None
    df: int | None = None
    p: float | None = None
    note: str = ""

    def rejects(self, alpha: float) -> bool:
        return self.p is not None and self.p < alpha


def chi_square_p(statistic: float, df: int) -> float:
    from scipy.special import chdtrc

    return float(chdtrc(df, statistic))


def chi_square(table: ArrayLike) -> Verdict:
    """Pearson's test, with no continuity correction. Empty rows and columns are dropped."""
    counts = np.atleast_2d(np.asarray(table, dtype=float))
    counts = counts[counts.sum(axis=1) > 0][:, counts.sum(axis=0) > 0]
    if min(counts.shape) < 2 or (counts < 0).any():
        return Verdict(note="There are not two groups of fish to compare.")
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    statistic = float(((counts - expected) ** 2 / expected).sum())
    df = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    # Cochran's rule.
    thin = expected.min() < 1 or (expected < 5).mean() > 0.2
    note = "Some expected counts are small, so the p-value is rough." if thin else ""
    return Verdict(statistic, df, chi_square_p(statistic, df), note)


def consistency_tests(
    marked: ArrayLike, recaptures: ArrayLike, unmarked: ArrayLike
) -> dict[str, Verdict]:
    """Tests I–III of the 2014 Unuk River plan, appendix E. One that passes justifies pooling."""
    m = np.asarray(recaptures, dtype=float)
    never_seen = np.asarray(marked) - m.sum(axis=1)
    return {
        "mixing": chi_square(np.column_stack([m, never_seen])),
        "equal_proportions": chi_square([m.sum(axis=0), np.asarray(unmarked)]),
        "equal_recapture": chi_square([m.sum(axis=1), never_seen]),
    }
