"""Seeded NUTS sampling of a NumPyro model, and the diagnostics of its draws.

Any process may import this module: JAX is loaded by the first call to `sample`.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.sampler_settings import Progress as Progress
from estimation.methods.sampler_settings import Sampling as Sampling

MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT_SHARE = 0.005


class TooLittleData(Exception):
    """A model cannot be fitted. The message says what is lacking, in a user's words."""


def no_progress(done: float) -> None:
    pass


def part_of(progress: Progress, index: int, parts: int) -> Progress:
    """Progress for one of several equal steps."""
    return lambda done: progress((index + done) / parts)


@dataclass(frozen=True)
class Diagnostics:
    """The worst R-hat and bulk effective sample size among the reported quantities."""

    r_hat: float
    ess: float
    divergences: int
    draws: int
    r_hat_of: str = ""
    ess_of: str = ""

    @property
    def problems(self) -> list[str]:
        found = []
        if not self.r_hat <= MAX_R_HAT:
            found.append(f"R-hat is {self.r_hat:.3f} for {self.r_hat_of}, above {MAX_R_HAT}")
        if not self.ess >= MIN_ESS:
            found.append(
                f"the effective sample size is {self.ess:.0f} for {self.ess_of}, below {MIN_ESS}"
            )
        if self.divergences > MAX_DIVERGENT_SHARE * self.draws:
            found.append(f"{self.divergences:,} of {self.draws:,} draws diverged")
        return found

    @property
    def converged(self) -> bool:
        return not self.problems


def worst(several: Iterable[Diagnostics]) -> Diagnostics:
    """One verdict on several runs of the sampler."""
    runs = list(several)
    r_hat, ess = max(runs, key=lambda run: run.r_hat), min(runs, key=lambda run: run.ess)
    divergent = max(runs, key=lambda run: run.divergences / run.draws)
    return Diagnostics(
        r_hat.r_hat, ess.ess, divergent.divergences, divergent.draws, r_hat.r_hat_of, ess.ess_of
    )


@dataclass(frozen=True)
class Posterior:
    """`chains` holds each sampled or deterministic site, as chain × draw × its own shape."""

    chains: Mapping[str, Floats]
    divergences: int
    # Gradient evaluations after warm-up, over all chains: the cost to watch when tuning a model.
    steps: int

    def __getitem__(self, site: str) -> Floats:
        """A site's draws, with the chains end to end."""
        draws = self.chains[site]
        return draws.reshape(-1, *draws.shape[2:])

    def diagnose(self, reported: Mapping[str, Floats]) -> Diagnostics:
        """Diagnose quantities that were computed from the draws, and keep their order."""
        shape = next(iter(self.chains.values())).shape[:2]
        by_chain = {name: x.reshape(*shape, *x.shape[1:]) for name, x in reported.items()}
        return diagnose(by_chain, self.divergences)


def sample(
    model: Callable[..., Any],
    data: Mapping[str, Any],
    sampling: Sampling,
    *,
    start: Mapping[str, Any] | None = None,
    spread: float = 0.5,
    progress: Progress = no_progress,
) -> Posterior:
    """Draw from `model(**data)`, a chain to a thread. The same arguments give the same draws.

    NumPy arrays in `data` are arguments of the compiled program, so a second fit with the same
    shapes compiles nothing. Other values must be hashable, and the model may branch on them.
    Chains begin within `spread` of `start` on the unconstrained scale; a site not in `start`
    begins near zero on that scale.
    """
    from estimation.methods.nuts import run_chains

    return Posterior(*run_chains(model, data, sampling, start or {}, spread, progress))


def diagnose(reported: Mapping[str, Floats], divergences: int = 0) -> Diagnostics:
    """Rank-normalised split R-hat and bulk ESS (Vehtari et al. 2021) of chain × draw × … arrays.

    A quantity that never varies is passed over, unless none does: then the chains are stuck.
    """
    r_hats, sizes = [], []
    for name, values in reported.items():
        columns = np.asarray(values, float).reshape(*values.shape[:2], -1)
        for index in range(columns.shape[2]):
            label = name if columns.shape[2] == 1 else f"{name} {index + 1}"
            if np.ptp(columns[..., index]) != 0:
                r_hat, ess = _r_hat_and_ess(columns[..., index])
                r_hats.append((r_hat, label))
                sizes.append((ess, label))
    first, values = next(iter(reported.items()))
    r_hat, r_hat_of = max(r_hats, default=(math.inf, first))
    ess, ess_of = min(sizes, default=(0.0, first))
    return Diagnostics(r_hat, ess, divergences, math.prod(values.shape[:2]), r_hat_of, ess_of)


def _r_hat_and_ess(draws: Floats) -> tuple[float, float]:
    from numpyro.diagnostics import effective_sample_size, gelman_rubin

    if not np.isfinite(draws).all():
        return math.inf, 0.0
    half = draws.shape[1] // 2
    split = np.concatenate([draws[:, :half], draws[:, -half:]])
    bulk, folded = _normal_scores(split), _normal_scores(np.abs(split - np.median(split)))
    with np.errstate(divide="ignore", invalid="ignore"):
        r_hat = float(np.fmax(gelman_rubin(bulk), gelman_rubin(folded)))
        ess = float(effective_sample_size(bulk))
    # Strongly antithetic chains give a negative or huge estimate; Stan caps it in the same way.
    cap = split.size * math.log10(split.size)
    return r_hat, cap if ess < 0 else min(ess, cap)


def _normal_scores(draws: Floats) -> Floats:
    from scipy.special import ndtri

    _, position, ties = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = (np.cumsum(ties) - (ties - 1) / 2)[position]
    scores: Floats = ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))
    return scores.reshape(draws.shape)
