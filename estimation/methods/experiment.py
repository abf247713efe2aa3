"""A whole mark-recapture experiment: its estimates, and its tests of selectivity."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.captures import Capture, Experiment
from estimation.methods.chapman import bootstrap, chapman, largest_unseen, percentile_interval
from estimation.methods.contingency import chi_square
from estimation.methods.darroch import Darroch, bounded_darroch, darroch
from estimation.methods.darroch import bootstrap as darroch_bootstrap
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
FEWEST_RESAMPLES = 50
# Beyond this CV, a normal interval reaches zero.
MOST_CV = 0.5
BOUNDED = (
    "The fit is inadmissible when left free, since it needs a capture probability outside 0 to 1. "
    "This is the best fit within those bounds, and may be biased. Pooling may give a free fit."
)
SEXES = ("female", "male")


@dataclass(frozen=True)
class AbundanceFit:
    """`status` is ok, few_recaptures, bounded, inadmissible or unavailable."""

    status: str
    note: str = ""
    abundance: Estimate | None = None
    lower: float | None = None
    upper: float | None = None
    bootstrap: Estimate | None = None
    # It has recaptures enough in all, but its interval is too wide to say much.
    vague: bool = False
    # Of Darroch's goodness-of-fit test; the lowest, if there are several.
    fit_p: float | None = None

    @property
    def usable(self) -> bool:
        return self.status in ("ok", "few_recaptures", "bounded")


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
    """Darroch's estimator, bounded if need be, with causes that name the stratum at fault."""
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
    free = darroch(matrix.marked, m, matrix.unmarked)
    if free.admissible:
        return free
    try:
        bounded = bounded_darroch(matrix.marked, m, matrix.unmarked)
    except Unavailable:
        return free
    return bounded if bounded.admissible else free


def darroch_fit(matrices: Mapping[str, Matrix], *, enough: int, draws: int = 500) -> AbundanceFit:
    """The sum of Darroch's estimates over independent groups of fish, with a normal interval.

    A bounded fit's SE leaves out the doubt about the bounds, so its interval also spans the
    bootstrap's.
    """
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
    ends = [interval.lower or 0, interval.upper or 0]
    resampled = _resampled(list(matrices.values()), fits, draws) if draws else np.empty(0)
    spread = None
    if len(resampled) >= FEWEST_RESAMPLES:
        spread = Estimate(float(resampled.mean()), float(resampled.var(ddof=1)))
    if any(fit.at_bound for fit in fits):
        status, note = "bounded", f"{BOUNDED} {note}".strip()
        if spread:
            ends += percentile_interval(resampled)
    misfit = min((fit.fit.p for fit in fits if fit.fit.p is not None), default=None)
    fit = AbundanceFit(
        status, note, abundance, max(min(ends), seen), max(ends), spread, fit_p=misfit
    )
    # Many recaptures in all are no help if most of the run is in a stratum that has one or two.
    if status == "ok" and (cv := (abundance.se or 0) / abundance.value) > MOST_CV:
        note = (
            f"Too few recaptures in some strata, or too alike: the SE is {cv:.0%} of the "
            "estimate. Pool strata."
        )
        return replace(fit, status="few_recaptures", note=note, vague=True)
    return fit


def _resampled(matrices: Sequence[Matrix], fits: Sequence[Darroch], draws: int) -> Floats:
    """The sum over the groups, in each resample that gives every group an estimate."""
    rng = np.random.default_rng(SEED)
    sums = np.zeros(draws)
    for each, fit in zip(matrices, fits, strict=True):
        a, m, u = (np.asarray(x, float) for x in (each.marked, each.recaptures, each.unmarked))
        sums += darroch_bootstrap(a, m, u, fit, draws=draws, rng=rng)
    return sums[np.isfinite(sums)]


def _about(stratum: str, cause: str) -> str:
    return f"{stratum.capitalize()}: {cause[0].lower()}{cause[1:]}" if stratum else cause


def _judge(recaptured: int, enough: int, stratified: bool) -> tuple[str, str]:
    if recaptured >= enough:
        return "ok", ""
    where = " in one stratum" if stratified else ""
    return "few_recaptures", (
        f"Too few recaptures{where}: {recaptured}, where {enough} are "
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
