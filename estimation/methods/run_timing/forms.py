"""The model's switches, its named forms, and the curves and scales that they choose between."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.arrays import Floats


@dataclass(frozen=True)
class Form:
    # lognormal, extreme_value or log_logistic.
    curve: str = "lognormal"
    # What the curve is fitted to: counts, log (of 1 + count) or cube_root.
    scale: str = "log"
    # independent, or correlated from one day to the next.
    residuals: str = "independent"
    # yearly: an unrelated SD for each year, as in the plan. pooled: years share what they know of
    # it, it follows the curve, and the priors are firm enough for a short history.
    noise: str = "yearly"
    # sum_of_medians of the filled days, or the median_of_sum.
    total: str = "sum_of_medians"

    @property
    def correlated(self) -> bool:
        return self.residuals == "correlated"

    @property
    def pooled(self) -> bool:
        return self.noise == "pooled"

    @property
    def lead_days(self) -> int:
        """How long before the earliest count the curve starts: two curves are zero at day 0."""
        return 7 if self.pooled else 0


FORMS = {
    "pooled": Form("lognormal", "cube_root", "correlated", "pooled", "median_of_sum"),
    "pooled_log": Form("lognormal", "log", "correlated", "pooled", "median_of_sum"),
    "correlated": Form("lognormal", "log", "correlated", "yearly", "median_of_sum"),
    "agency": Form("lognormal", "log", "independent", "yearly", "sum_of_medians"),
    "plan": Form("lognormal", "counts", "independent", "yearly", "median_of_sum"),
}

# Appendix C truncates the width here.
LEAST_WIDTH = 0.16


def least_width(form: Form) -> float:
    # With its earlier start, a pooled curve can be narrower on the scale of log days.
    return 0.02 if form.pooled else LEAST_WIDTH


def shape(curve: str, day: Any, peak: Any, width: Any, xp: Any = np) -> Any:
    """Eq. 48–50 for an amplitude of one, in NumPy or JAX.

    Eq. 50 is divided by its value at `peak`, so that amplitude means height in all three.
    """
    if curve == "extreme_value":
        z = xp.maximum((day - peak) / width, -20.0)
        return xp.exp(1 - z - xp.exp(-z))
    log_ratio = xp.log(day) - xp.log(peak)
    if curve == "lognormal":
        return xp.exp(-0.5 * (log_ratio / width) ** 2)
    return 4 * xp.exp((width - 1) * log_ratio - 2 * xp.logaddexp(0.0, width * log_ratio))


def to_scale(scale: str, fish: Floats) -> Floats:
    """Days of net downstream passage count as zero."""
    fish = np.maximum(fish, 0.0)
    if scale == "log":
        return np.log1p(fish)
    return np.cbrt(fish) if scale == "cube_root" else fish


def to_fish(scale: str, value: Floats) -> Floats:
    value = np.maximum(value, 0.0)
    if scale == "log":
        # No river passes e^20 fish in a day; the cap keeps a wild draw finite.
        return np.expm1(np.minimum(value, 20.0))
    return value**3 if scale == "cube_root" else value
