"""Which mark-recapture estimate the tests call for, and how far one can be trusted.

Fits are keyed `chapman` and `darroch`, each also with `_by_size` and `_by_sex`.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist

from estimation.methods.contingency import Verdict
from estimation.methods.experiment import AbundanceFit
from estimation.methods.selectivity import Selectivity

STANDS_IN = "That estimate cannot be relied on, so a simpler one stands in, and may be biased."
# A model that is true fails at the season's level too often for that to mark a total.
CLEAR_MISFIT = 0.01


def _pooling_fails(consistency: Mapping[str, Verdict], alpha: float) -> bool:
    return all(test.rejects(alpha) for test in consistency.values())


def _selective_by(size: Selectivity, sex: Selectivity) -> list[str]:
    return [name for name, found in (("size", size), ("sex", sex)) if found.case == "IV"]


def recommend(
    fits: Mapping[str, AbundanceFit],
    *,
    consistency: Mapping[str, Verdict],
    size: Selectivity,
    sex: Selectivity,
    alpha: float,
) -> tuple[str | None, list[str]]:
    """The key of the fit that the tests call for, and why (Unuk 2014, appendices D and E)."""
    if not fits["chapman"].usable:
        return None, [fits["chapman"].note]
    pooling_fails = _pooling_fails(consistency, alpha)
    if pooling_fails:
        why = "All three consistency tests reject, which calls for Darroch's estimator."
    elif any(test.p is not None and not test.rejects(alpha) for test in consistency.values()):
        why = "At least one consistency test passes, so strata may be pooled and Chapman's used."
    else:
        why = "Not all consistency tests can be made, so Chapman's assumptions are unconfirmed."
    reasons, suffix = [why], ""
    if selective := _selective_by(size, sex):
        suffix = f"_by_{selective[0]}"
        reasons.append(
            f"Both events were selective by {' and by '.join(selective)} (case IV), which calls "
            f"for stratifying by {selective[0]}."
        )
    elif size.case and sex.case:
        reasons.append("The selectivity tests do not call for stratifying by size or sex.")
    elif size.case or sex.case:
        tested, untested = ("size", "sex") if size.case else ("sex", "size")
        reasons.append(
            f"The selectivity tests do not call for stratifying by {tested}. "
            f"Selectivity by {untested} could not be judged."
        )
    stratified = [f"darroch{suffix}", "darroch"] if pooling_fails else []
    wanted = [*stratified, f"chapman{suffix}"]
    # Where pooling fails, a wide interval is truer than Chapman's narrow one about a biased value.
    sound = [key for key in stratified if fits[key].status == "ok"]
    weak = [key for key in stratified if fits[key].vague or fits[key].status == "bounded"]
    last_resort = wanted[-1] if fits[wanted[-1]].status == "ok" else "chapman"
    best = [*sound, *weak, last_resort][0]
    if best != wanted[0] and fits["chapman"].status == "ok":
        reasons.append(f"{STANDS_IN} {fits[wanted[0]].note}")
    return best, reasons


def difference(first: AbundanceFit, second: AbundanceFit) -> Verdict:
    """The 1991 Chena report's test of two estimates: one-sided, as if they were independent."""
    if not (first.abundance and second.abundance and first.usable and second.usable):
        return Verdict(note="One of the two estimates cannot be made.")
    variance = (first.abundance.variance or 0) + (second.abundance.variance or 0)
    if not variance:
        return Verdict(note="Neither estimate has an SE.")
    z = abs(first.abundance.value - second.abundance.value) / math.sqrt(variance)
    return Verdict(z, p=NormalDist().cdf(-z))


def doubts_about(
    chosen: str,
    fits: Mapping[str, AbundanceFit],
    *,
    consistency: Mapping[str, Verdict],
    size: Selectivity,
    sex: Selectivity,
    alpha: float,
) -> list[str]:
    """Why the chosen estimate may be far off; nothing, if it is sound.

    A failed assumption is no doubt where the estimate allows for it, or agrees with a sound one
    that does (Chena 1991, case IVb).
    """
    fit, (estimator, _, by) = fits[chosen], chosen.partition("_by_")

    def agrees(*keys: str) -> bool:
        tests = [difference(fit, fits[key]) for key in keys if fits[key].status == "ok"]
        return any(test.p is not None and not test.rejects(alpha) for test in tests)

    doubts = [] if fit.status == "ok" else [fit.note]
    if fit.fit_p is not None and fit.fit_p < CLEAR_MISFIT:
        doubts.append(f"Darroch's model does not fit the counts (p under {CLEAR_MISFIT}).")
    if estimator == "chapman" and _pooling_fails(consistency, alpha) and not agrees("darroch"):
        doubts.append(
            "All three consistency tests reject, and no sound estimate by Darroch's method bears "
            "out Chapman's, which may be biased."
        )
    needed = next(iter(_selective_by(size, sex)), None)
    if needed and by != needed and not agrees(f"chapman_by_{needed}", f"darroch_by_{needed}"):
        doubts.append(
            f"Both events were selective by {needed}, and no sound estimate stratified by "
            f"{needed} bears out this one, which may be biased."
        )
    return doubts
