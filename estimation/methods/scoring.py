"""How well estimates and their intervals matched values that were withheld from them."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np


@dataclass(frozen=True)
class Trial:
    truth: float
    estimate: float
    lower: float
    upper: float
    # The size of that year's run, so that large years need not outweigh small ones.
    run: float


@dataclass(frozen=True)
class Score:
    """`bias`, `error` and `width` are medians, as shares of the truth, where it is above zero."""

    trials: int
    bias: float | None
    error: float | None
    coverage: float
    width: float | None
    # The mean interval score (Gneiting and Raftery 2007), in fish and as a share of the run.
    interval_score: float
    relative_score: float


def score(trials: Sequence[Trial], confidence: float) -> Score:
    truth, estimate, lower, upper, run = np.array([astuple(trial) for trial in trials], float).T
    missed_by = np.maximum(lower - truth, 0) + np.maximum(truth - upper, 0)
    scores = upper - lower + 2 / (1 - confidence) * missed_by
    some = truth > 0

    def median_share(fish: np.ndarray) -> float | None:
        return float(np.median(fish[some] / truth[some])) if some.any() else None

    return Score(
        trials=len(trials),
        bias=median_share(estimate - truth),
        error=median_share(np.abs(estimate - truth)),
        coverage=float(np.mean(missed_by == 0)),
        width=median_share(upper - lower),
        interval_score=float(scores.mean()),
        relative_score=float(np.mean(scores / run)),
    )
