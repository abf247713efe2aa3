"""Doubts about days that the run-timing model filled in a season unlike those it learned from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from estimation.methods.run_timing.filling import Curve, decode, draw_days
from estimation.methods.run_timing.forms import to_fish
from estimation.methods.run_timing.runs import Run
from estimation.methods.trust.judgement import Doubt, Trust

# Modelled days matter if their 95% interval reaches this share of the fish observed.
MATTERS = 0.25
# A season is far outside the past if it is this many times beyond every past year, in fish on the
# same days, or this many days beyond them in its peak.
FAR_TIMES, FAR_DAYS = 3.0, 7.0
# Days this near an observed one rest on it, more than on past years.
NEAR_DAYS = 3


def doubts_of_fit(fit: Mapping[str, Any], observed: Run, modelled: Sequence[int]) -> list[Doubt]:
    """From a fit's stored output. One that kept no past curves can raise none."""
    if "past" not in fit:
        return []
    return model_doubts(decode(fit), decode(fit["past"]), observed, modelled)


def model_doubts(curve: Curve, past: Curve, observed: Run, modelled: Sequence[int]) -> list[Doubt]:
    """`past` has a draw for each earlier year. Days are day numbers."""
    if not observed or not (leaning := _leaning_on_the_past(observed, modelled)):
        return []
    reasons = [reason for reason in (_size(past, observed), _timing(curve, past)) if reason]
    if not reasons:
        return []
    most = np.quantile(draw_days(curve, observed, leaning).sum(axis=0), 0.975)
    if most < MATTERS * _fish(observed):
        return []
    reason = f"The run-timing model learned from seasons unlike this: {', and '.join(reasons)}."
    return [Doubt(Trust.UNRELIABLE, reason)]


def _fish(observed: Run) -> float:
    return sum(max(fish, 0) for fish in observed.values())


def _leaning_on_the_past(observed: Run, modelled: Sequence[int]) -> list[int]:
    first, last = min(observed), max(observed)
    return [
        day
        for day in sorted(modelled)
        if not first < day < last or min(abs(day - seen) for seen in observed) > NEAR_DAYS
    ]


def _size(past: Curve, observed: Run) -> str | None:
    trend, sd = past.at(list(observed))
    # Noise adds fish, most of all at the curve's foot.
    daily = (to_fish(past.form.scale, trend - sd) + to_fish(past.form.scale, trend + sd)) / 2
    usual, seen = daily.sum(axis=0), _fish(observed)
    if seen * FAR_TIMES < usual.min():
        return "far fewer fish were seen than on the same days of any past year"
    if seen > FAR_TIMES * usual.max():
        return "far more fish were seen than on the same days of any past year"
    return None


def _timing(curve: Curve, past: Curve) -> str | None:
    peak, usual = float(np.median(curve.peak_days())), past.peak_days()
    if (days := usual.min() - peak) > FAR_DAYS:
        return f"it puts the peak {days:.0f} days before that of any past year"
    if (days := peak - usual.max()) > FAR_DAYS:
        return f"it puts the peak {days:.0f} days after that of any past year"
    return None
