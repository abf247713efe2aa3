"""The first species' share of the run as a logistic curve in the date (eq. 40–45, appendix E).

Equation numbers are those of the ADF&G operational plan for the Chena and Salcha rivers (2019).
Each river and year has an intercept and a slope. With two rivers, their intercepts are correlated
within a year, and so are their slopes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.sampling import (
    Diagnostics,
    Floats,
    Progress,
    Sampling,
    no_progress,
    sample,
)

# Appendix E's priors.
MEAN_SD, MAX_SD = 0.001**-0.5, 10.0
# Roughly how far an intercept and a slope vary between years. It only scales the sampler's steps.
TYPICAL_SD = np.array([1.0, 0.05])
SAMPLING = Sampling(warmup=300, draws=2500)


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


def _approximate(counts: Counts) -> tuple[Floats, Floats]:
    """Each year's penalised estimate, and a square root of its covariance.

    The sampler moves in these units, in which a year of 50,000 fish is as wide as one of 50.
    """
    design = np.column_stack([np.ones_like(counts.days), counts.days])
    penalty = np.diag(TYPICAL_SD**-2)
    estimate, centre = np.zeros((*counts.total.shape[:2], 2)), np.zeros(2)
    counted = counts.total.any(axis=2)
    for _ in range(60):
        p = share(estimate[..., :1], estimate[..., 1:], counts.days)
        score = (counts.first - counts.total * p) @ design - (estimate - centre) @ penalty
        weights = counts.total * p * (1 - p)
        information = np.einsum("ryd,di,dj->ryij", weights, design, design) + penalty
        step = np.linalg.solve(information, score[..., None])[..., 0]
        estimate += step / np.maximum(np.abs(step / TYPICAL_SD).max(axis=2, keepdims=True), 1)
        centre = np.median(estimate[counted], axis=0)
    return estimate, np.linalg.cholesky(np.linalg.inv(information))


def _model(
    days: Floats, total: Floats, statistics: Floats, estimate: Floats, root: Floats, seen: Floats
) -> None:
    import jax.numpy as jnp
    import numpyro
    import numpyro.distributions as dist

    rivers, years, _ = total.shape
    by_river = (rivers, 1, 2)
    unit = TYPICAL_SD / np.sqrt(years)
    mean = numpyro.sample("mean", dist.Normal(0, MEAN_SD / unit).expand(by_river)) * unit
    sd = numpyro.sample("sd", dist.Uniform(0, MAX_SD).expand(by_river))
    free = dist.ImproperUniform(dist.constraints.real, (), (rivers, years, 2))
    z = numpyro.sample("z", free)
    alpha = estimate + (root * z[..., None, :]).sum(axis=-1)

    # Eq. 42–45, as the first river's normal and the second's given the first. A year with no
    # counts is sampled as its standard deviate, since nothing else holds it in place.
    own = jnp.where(seen[0], (alpha[0] - mean[0]) / sd[0], z[0])
    deviates, fresh, scales = [own], [own], [sd[0]]
    if rivers == 2:
        rho = numpyro.sample("rho", dist.Uniform(-1, 1).expand((2,)))
        rest = jnp.sqrt(1 - rho**2)
        other = jnp.where(seen[1], ((alpha[1] - mean[1]) / sd[1] - rho * own) / rest, z[1])
        deviates.append(rho * own + rest * other)
        fresh.append(other)
        scales.append(sd[1] * rest)
    prior = -(jnp.stack(fresh) ** 2).sum() / 2 - (seen * jnp.log(jnp.stack(scales))).sum()
    numpyro.deterministic("alpha", mean + sd * jnp.stack(deviates))

    logit = alpha[..., :1] + alpha[..., 1:] * days  # eq. 41
    binomial = (statistics * alpha).sum() - (total * jnp.logaddexp(0, logit)).sum()  # eq. 40
    numpyro.factor("counts", prior + binomial)


def fit_species_timing(
    counts: Counts, sampling: Sampling = SAMPLING, progress: Progress = no_progress
) -> SpeciesTiming:
    """Fit one river or two. A year with no counts gets what the other years and river suggest."""
    estimate, root = _approximate(counts)
    # Most years span only some of the days, so each one's counted days are packed to the front.
    width = (counts.total > 0).sum(axis=2).max()
    packed = np.argsort(counts.total == 0, axis=2, kind="stable")[..., :width]
    data = {
        "days": counts.days[packed],
        "total": np.take_along_axis(counts.total, packed, axis=2),
        "statistics": np.stack([counts.first.sum(axis=2), counts.first @ counts.days], axis=-1),
        "estimate": estimate,
        "root": root,
        "seen": counts.total.any(axis=2, keepdims=True),
    }
    start = {
        "mean": estimate.mean(axis=1, keepdims=True) * np.sqrt(estimate.shape[1]) / TYPICAL_SD,
        "sd": TYPICAL_SD,
    }
    posterior = sample(_model, data, sampling, start=start, progress=progress)
    alpha = posterior["alpha"]
    reported = {"intercept": alpha[:, 0, :, 0], "slope": alpha[:, 0, :, 1]}
    return SpeciesTiming(np.median(alpha, axis=0), alpha.std(axis=0), posterior.diagnose(reported))
