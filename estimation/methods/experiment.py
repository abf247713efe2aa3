"""A whole mark-recapture experiment: its estimates, its tests and what they recommend."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.methods.captures import Capture, Experiment
from estimation.methods.chapman import bootstrap, chapman, largest_unseen, percentile_interval
from estimation.methods.contingency import Verdict, chi_square
from estimation.methods.darroch import Darroch, darroch
from estimation.methods.estimates import Estimate, Unavailable, total
from estimation.methods.season import normal_interval
from estimation.methods.selectivity import (
    Selectivity,
    cumulative,
    kolmogorov_smirnov,
    selectivity,
)
from estimation.methods.strata import Matrix

SEED = 1951
MOST_STRATA = 30
# Beyond this CV, a normal interval reaches zero.
MOST_CV = 0.5
STANDS_IN = "That estimate cannot be relied on, so a simpler one stands in, and may be biased."
SEXES = ("female", "male")


@dataclass(frozen=True)
class AbundanceFit:
    """`status` is ok, few_recaptures, inadmissible or unavailable."""

    status: str
    note: str = ""
    abundance: Estimate | None = None
    lower: float | None = None
    upper: float | None = None
    bootstrap: Estimate | None = None
    # It has recaptures enough in all, but its interval is too wide to say much.
    vague: bool = False

    @property
    def usable(self) -> bool:
        return self.status in ("ok", "few_recaptures")


def chapman_fit(strata: Mapping[str, Experiment], *, draws: int, enough: int) -> AbundanceFit:
    """The sum of Chapman's estimates over independent strata, of which there may be one."""
    counts = [stratum.counts for stratum in strata.values()]
    parts = []
    for name, count in zip(strata, counts, strict=True):
        try:
            parts.append(chapman(*count))
        except Unavailable as cause:
            return AbundanceFit("unavailable", _about(name, str(cause)))
    rng = np.random.default_rng(SEED)
    resampled = np.sum([bootstrap(*count, draws=draws, rng=rng) for count in counts], axis=0)
    spread = Estimate(float(resampled.mean()), float(resampled.var(ddof=1)))
    status, note = _judge(min(count[2] for count in counts), enough, len(strata) > 1)
    lower, upper = percentile_interval(resampled)
    seen = float(sum(n1 + n2 - m2 for n1, n2, m2 in counts))
    upper += sum(largest_unseen(n1, n2) for n1, n2, m2 in counts if m2 == min(n1, n2))
    return AbundanceFit(status, note, total(parts), max(lower, seen), upper, spread)


def fit_matrix(matrix: Matrix) -> Darroch:
    """Darroch's estimator, with causes that name the stratum at fault."""
    m = matrix.recaptures
    if min(m.shape) and not m.any():
        raise Unavailable("No marked fish has been recaptured in a known stratum.")
    for event, names, found in (
        ("marking", matrix.marking, m.sum(axis=1)),
        ("recovery", matrix.recovery, m.sum(axis=0)),
    ):
        if len(names) < 2:
            raise Unavailable(f"There are fewer than two {event} strata.")
        if len(names) > MOST_STRATA:
            raise Unavailable(f"There are over {MOST_STRATA} {event} strata. Pool some.")
        if empty := [name for name, fish in zip(names, found, strict=True) if not fish]:
            raise Unavailable(
                f"The {event} stratum “{empty[0]}” has no recaptures. Pool it with another."
            )
    return darroch(matrix.marked, m, matrix.unmarked)


def darroch_fit(matrices: Mapping[str, Matrix], *, enough: int) -> AbundanceFit:
    """The sum of Darroch's estimates over independent groups of fish, with a normal interval."""
    fits = []
    for name, matrix in matrices.items():
        try:
            fits.append(fit_matrix(matrix))
        except Unavailable as cause:
            return AbundanceFit("unavailable", _about(name, str(cause)))
    abundance = total(fit.abundance for fit in fits)
    seen = float(sum(each.marked.sum() + each.unmarked.sum() for each in matrices.values()))
    if not all(fit.admissible for fit in fits):
        note = (
            "The fit is inadmissible: it needs a capture probability outside 0 to 1. Pool strata."
        )
        return AbundanceFit("inadmissible", note, abundance if abundance.value >= seen else None)
    interval = normal_interval(*abundance)
    fewest = min(each.recaptures.sum() for each in matrices.values())
    status, note = _judge(round(fewest), enough, len(matrices) > 1)
    fit = AbundanceFit(status, note, abundance, max(interval.lower or 0, seen), interval.upper)
    # Many recaptures in all are no help if most of the run is in a stratum that has one or two.
    if status == "ok" and (cv := (abundance.se or 0) / abundance.value) > MOST_CV:
        note = (
            f"Too few recaptures in some strata, or too alike: the SE is {cv:.0%} of the "
            "estimate. Pool strata."
        )
        return replace(fit, status="few_recaptures", note=note, vague=True)
    return fit


def _about(stratum: str, cause: str) -> str:
    return f"{stratum.capitalize()}: {cause[0].lower()}{cause[1:]}" if stratum else cause


def _judge(recaptured: int, enough: int, stratified: bool) -> tuple[str, str]:
    if recaptured >= enough:
        return "ok", ""
    return "few_recaptures", (
        f"Too few recaptures{' in one stratum' * stratified}: {recaptured}, where {enough} are "
        "needed. The estimate is likely to be biased, and its interval unreliable."
    )


def lengths_of(fish: Sequence[Capture]) -> list[int]:
    return [each.length for each in fish if each.length]


def size_selectivity(experiment: Experiment, alpha: float) -> Selectivity:
    """Each test takes recaptures as measured in the event that it compares them with."""
    recaptures = experiment.recaptures
    m = lengths_of(experiment.marks)
    c = lengths_of([each.fish for each in experiment.examined])
    r_marked = lengths_of([each.origin or each.fish for each in recaptures])
    r_examined = lengths_of([each.fish for each in recaptures])
    return selectivity(
        kolmogorov_smirnov(m, r_marked),
        kolmogorov_smirnov(c, r_examined),
        kolmogorov_smirnov(m, c),
        sizes=(len(m), len(c), min(len(r_marked), len(r_examined))),
        alpha=alpha,
    )


def sex_selectivity(experiment: Experiment, alpha: float) -> Selectivity:
    """R is set against the rest of M, and of C, so that no fish is in both rows (Chena 1991)."""

    def by_sex(fish: Sequence[Capture]) -> np.ndarray:
        found = Counter(each.sex for each in fish)
        return np.array([found[sex] for sex in SEXES])

    recaptures = experiment.recaptures
    m, c = by_sex(experiment.marks), by_sex([each.fish for each in experiment.examined])
    r_marked = by_sex([each.origin or each.fish for each in recaptures])
    r_examined = by_sex([each.fish for each in recaptures])
    return selectivity(
        chi_square([r_marked, m - r_marked]),
        chi_square([r_examined, c - r_examined]),
        chi_square([m, c]),
        sizes=(int(m.sum()), int(c.sum()), int(r_marked.sum())),
        alpha=alpha,
    )


def size_break(experiment: Experiment, *, preferred: int, enough: int) -> int | None:
    """The length from which fish are in the upper of two strata.

    It is `preferred` if that leaves enough recaptures on each side. If not, it is where, of the
    lengths that do, the recaptures' distribution is furthest from that of the marks.
    """
    r = sorted(lengths_of([each.origin or each.fish for each in experiment.recaptures]))
    m = lengths_of(experiment.marks)
    if not m or len(r) < 2:
        return None
    side = min(enough, len(r) // 2)
    if r[side - 1] < preferred <= r[-side]:
        return preferred
    possible = [length for length in sorted(set(r)) if r[side - 1] < length <= r[-side]]
    if not possible:
        return None
    below = [length - 1 for length in possible]
    return possible[int(np.abs(cumulative(m, below) - cumulative(r, below)).argmax())]


def recommend(
    fits: Mapping[str, AbundanceFit],
    *,
    consistency: Mapping[str, Verdict],
    size: Selectivity,
    sex: Selectivity,
    alpha: float,
) -> tuple[str | None, list[str]]:
    """The key of the fit that the tests call for, and why (Unuk 2014, appendices D and E).

    Keys are `chapman` and `darroch`, each also with `_by_size` and `_by_sex`.
    """
    if not fits["chapman"].usable:
        return None, [fits["chapman"].note]
    made = [test for test in consistency.values() if test.p is not None]
    pooling_fails = len(made) == len(consistency) and all(test.rejects(alpha) for test in made)
    if pooling_fails:
        why = "All three consistency tests reject, which calls for Darroch's estimator."
    elif any(not test.rejects(alpha) for test in made):
        why = "At least one consistency test passes, so strata may be pooled and Chapman's used."
    else:
        why = "Not all consistency tests can be made, so Chapman's assumptions are unconfirmed."
    reasons, suffix = [why], ""
    if selective := [name for name, s in (("size", size), ("sex", sex)) if s.case == "IV"]:
        suffix = f"_by_{selective[0]}"
        reasons.append(
            f"Both events were selective by {' and by '.join(selective)} (case IV), which calls "
            f"for stratifying by {selective[0]}."
        )
    elif size.case or sex.case:
        reasons.append("The selectivity tests do not call for stratifying by size or sex.")
    wanted = [f"darroch{suffix}", "darroch"] * pooling_fails + [f"chapman{suffix}"]
    # Where pooling fails, a wide interval is truer than Chapman's narrow one about a biased value.
    vague = [key for key in wanted if fits[key].vague]
    sound = [
        key for key in wanted if fits[key].status == "ok" and not (vague and key == wanted[-1])
    ]
    best = [*sound, *vague, "chapman"][0]
    if best != wanted[0] and fits["chapman"].status == "ok":
        reasons.append(f"{STANDS_IN} {fits[wanted[0]].note}")
    return best, reasons
