"""The first species' share of the run as a logistic curve in the date (eq. 40–45, appendix E).

Equation numbers are those of the ADF&G operational plan for the Chena and Salcha rivers (2019).
Each river and year has an intercept and a slope. With two rivers, their intercepts are correlated
within a year, and so are their slopes.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.sampling import Diagnostics, Progress, Sampling, no_progress, sample

# Appendix E's priors.
MEAN_SD, MAX_SD = 0.001**-0.5, 10.0
# Roughly how far an intercept and a slope vary between years. It only scales the sampler's steps.
TYPICAL_SD = np.array([1.0, 0.05])
SAMPLING = Sampling(warmup=300, draws=2000, target_accept=0.85)


@dataclass(frozen=True)
class Counts:
    """`first` and `total` are river × year × day, with zeros where nothing was counted.

    `days` is x in eq. 41: the day of the year less the reference day.
    """

    days: Floats
    first: Floats
    total: Floats


@dataclass(frozen=True)
class SpeciesTiming:
    """Arrays are river × year × (intercept, slope)."""

    median: Floats
    sd: Floats
    diagnostics: Diagnostics


def share(intercept: Any, slope: Any, days: Any) -> Floats:
    """Eq. 38."""
    shares: Floats = (1 + np.tanh((intercept + slope * days) / 2)) / 2
    return shares


def _approximate(counts: Counts) -> tuple[Floats, Floats, Floats]:
    """Each year's penalised estimate, and there the quadratic b·α − α·Hα/2 of its likelihood."""
    design = np.column_stack([np.ones_like(counts.days), counts.days])
    penalty = np.diag(TYPICAL_SD**-2)
    estimate, centre = np.zeros((*counts.total.shape[:2], 2)), np.zeros(2)
    for _ in range(60):
        p = share(estimate[..., :1], estimate[..., 1:], counts.days)
        score = (counts.first - counts.total * p) @ design
        H = np.einsum("ryd,di,dj->ryij", counts.total * p * (1 - p), design, design)
        b = score + (H @ estimate[..., None])[..., 0]
        step = np.linalg.solve(H + penalty, (b + centre @ penalty)[..., None])[..., 0] - estimate
        estimate += step / np.maximum(np.abs(step / TYPICAL_SD).max(axis=2, keepdims=True), 1)
        centre = np.median(estimate[counts.total.any(axis=2)], axis=0)
    return estimate, b, H


def _from_deviates(precision: list[list[Any]], b: list[Any], z: Any) -> tuple[list[Any], Any]:
    """Turn standard deviates into Normal(P⁻¹b, P⁻¹) ones; also the Jacobian.

    A Cholesky factorisation, written out: each entry is a vector over the years, and for matrices
    so small that is many times quicker than a library call.
    """
    size = len(b)
    L: dict[tuple[int, int], Any] = {}
    y: dict[int, Any] = {}
    x: dict[int, Any] = {}
    for i in range(size):
        for j in range(i + 1):
            rest = precision[i][j] - sum(L[i, k] * L[j, k] for k in range(j))
            L[i, j] = rest**0.5 if i == j else rest / L[j, j]
        y[i] = (b[i] - sum(L[i, k] * y[k] for k in range(i))) / L[i, i]
    for i in reversed(range(size)):
        x[i] = (y[i] + z[i] - sum(L[k, i] * x[k] for k in range(i + 1, size))) / L[i, i]
    return [x[i] for i in range(size)], 1 / math.prod(L[i, i] for i in range(size))


def _model(
    days: Floats, total: Floats, statistics: Floats, centre: Floats, b: Floats, H: Floats
) -> None:
    """The sampler moves standard deviates of an approximate posterior given the hyperparameters.

    That is only a change of variables. It makes a year of 50,000 fish as easy as one of none, and
    leaves no funnel where the years hardly differ.
    """
    import jax.numpy as jnp
    import numpyro
    import numpyro.distributions as dist

    rivers, years, _ = total.shape
    free = dist.ImproperUniform(dist.constraints.real, (), (2 * rivers, years + 1))
    z = numpyro.sample("z", free)
    sd = numpyro.sample("sd", dist.Uniform(0, MAX_SD).expand((rivers, 2)))
    rho = numpyro.sample("rho", dist.Uniform(-1, 1).expand((2,))) if rivers == 2 else np.zeros(2)
    unit = jnp.sqrt((sd**2 + (TYPICAL_SD / 5) ** 2) / years)
    mean = centre + unit * z[:, -1].reshape(rivers, 2)

    # Eq. 42–45 as a precision matrix, by coefficient × river × river.
    signs = np.eye(rivers) - rho[:, None, None] * (1 - np.eye(rivers))
    prior = signs / (1 - rho**2)[:, None, None] / (sd.T[:, :, None] * sd.T[:, None, :])
    pull = (prior * mean.T[:, None, :]).sum(axis=2)
    terms = [(r, c) for r in range(rivers) for c in range(2)]
    precision = [
        [(H[r, :, c, d] if r == s else 0) + (prior[c, r, s] if c == d else 0) for s, d in terms]
        for r, c in terms
    ]
    linear = [b[r, :, c] + pull[c, r] for r, c in terms]
    coefficients, jacobian = _from_deviates(precision, linear, z[:, :-1])
    alpha = jnp.stack(coefficients).reshape(rivers, 2, years).swapaxes(1, 2)
    numpyro.deterministic("alpha", alpha)

    apart = (alpha - mean[:, None]).T
    squares = (apart[..., None] * prior[:, None] * apart[:, :, None]).sum()
    scales = years * (jnp.log(sd).sum() + jnp.log(1 - rho**2).sum() / 2)
    numpyro.factor("years", -squares / 2 - scales - ((mean / MEAN_SD) ** 2).sum() / 2)
    numpyro.factor("jacobian", jnp.log(jacobian).sum() + jnp.log(unit).sum())
    logit = alpha[..., :1] + alpha[..., 1:] * days  # eq. 41
    binomial = (statistics * alpha).sum() - (total * jnp.logaddexp(0, logit)).sum()  # eq. 40
    numpyro.factor("counts", binomial)


def fit_species_timing(
    counts: Counts, sampling: Sampling = SAMPLING, progress: Progress = no_progress
) -> SpeciesTiming:
    """Fit one river or two. A year with no counts gets what the other years and river suggest."""
    estimate, b, H = _approximate(counts)
    # Most years span only some of the days, so each one's counted days are packed to the front.
    width = (counts.total > 0).sum(axis=2).max()
    packed = np.argsort(counts.total == 0, axis=2, kind="stable")[..., :width]
    data = {
        "days": counts.days[packed],
        "total": np.take_along_axis(counts.total, packed, axis=2),
        "statistics": np.stack([counts.first.sum(axis=2), counts.first @ counts.days], axis=-1),
        "centre": estimate.mean(axis=1),
        "b": b,
        "H": H,
    }
    posterior = sample(_model, data, sampling, start={"sd": TYPICAL_SD}, progress=progress)
    alpha = posterior["alpha"]
    reported = {"intercept": alpha[:, 0, :, 0], "slope": alpha[:, 0, :, 1]}
    return SpeciesTiming(np.median(alpha, axis=0), alpha.std(axis=0), posterior.diagnose(reported))
