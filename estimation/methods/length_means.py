"""A year's mean length by species and sex, shrunk towards other years' (eq. 35–36, appendix D).

Equation numbers are those of the ADF&G operational plan for the Chena and Salcha rivers (2019).
The fish of a group and year enter through their number, mean and sum of squares alone. All the
means are integrated out, which leaves two SDs a group; the means are recovered afterwards.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.sampling import Diagnostics, Progress, Sampling, no_progress, sample

# Appendix D's priors, in millimetres.
GRAND_MEAN, GRAND_MEAN_SD = 500.0, 100.0
MAX_BETWEEN_SD, MAX_WITHIN_SD = 100.0, 500.0
SAMPLING = Sampling(warmup=300, draws=1500, target_accept=0.9)


@dataclass(frozen=True)
class Samples:
    """Group × year. `squares` is about the year's own mean; a year with no fish holds zeros."""

    fish: Floats
    mean: Floats
    squares: Floats


@dataclass(frozen=True)
class LengthPriors:
    """By group: the year's mean length and the SD of its fish, each with its posterior SD."""

    mean: Floats
    mean_se: Floats
    sd: Floats
    sd_se: Floats


@dataclass(frozen=True)
class LengthMeans:
    priors: LengthPriors
    grand_mean: Floats
    between_sd: Floats
    diagnostics: Diagnostics


def _grand_mean(fish: Any, mean: Any, between: Any, within: Any) -> tuple[Any, Any, Any]:
    """Given the SDs: each year's weight, and the grand mean's posterior mean and precision."""
    weights = fish / (fish * between[..., None] ** 2 + within[..., None] ** 2)
    precision = weights.sum(axis=-1) + GRAND_MEAN_SD**-2
    expected = ((weights * mean).sum(axis=-1) + GRAND_MEAN / GRAND_MEAN_SD**2) / precision
    return weights, expected, precision


def _model(fish: Floats, mean: Floats, squares: Floats) -> None:
    import jax.numpy as jnp
    import numpyro
    import numpyro.distributions as dist

    between = numpyro.sample("between", dist.Uniform(0, MAX_BETWEEN_SD).expand((len(fish),)))
    within = numpyro.sample("within", dist.Uniform(0, MAX_WITHIN_SD).expand((len(fish),)))
    weights, grand, precision = _grand_mean(fish, mean, between, within)
    years = weights * (mean - grand[:, None]) ** 2 - jnp.log(jnp.where(fish > 0, weights, 1))
    prior = ((grand - GRAND_MEAN) / GRAND_MEAN_SD) ** 2 + jnp.log(precision)
    freedom = jnp.maximum(fish - 1, 0).sum(axis=1)
    scatter = 2 * freedom * jnp.log(within) + squares.sum(axis=1) / within**2
    numpyro.factor("lengths", -(years.sum() + prior.sum() + scatter.sum()) / 2)


def fit_length_means(
    samples: Samples, year: int, sampling: Sampling = SAMPLING, progress: Progress = no_progress
) -> LengthMeans:
    """`year` is the column to report, and may be empty. Each group needs some scatter in a year."""
    pooled = np.sqrt(samples.squares.sum(axis=1) / np.maximum(samples.fish - 1, 0).sum(axis=1))
    start = {"within": np.minimum(pooled, 0.9 * MAX_WITHIN_SD)}
    posterior = sample(_model, vars(samples), sampling, start=start, progress=progress)
    between, within = posterior["between"], posterior["within"]
    _, centre, sureness = _grand_mean(samples.fish, samples.mean, between, within)
    grand = np.random.default_rng(sampling.seed).normal(centre, sureness**-0.5)

    weight = samples.fish[:, year] / within**2
    precision = weight + 1 / between**2
    expected = (weight * samples.mean[:, year] + grand / between**2) / precision
    priors = LengthPriors(
        mean=expected.mean(axis=0),
        mean_se=np.sqrt(expected.var(axis=0) + (1 / precision).mean(axis=0)),
        sd=within.mean(axis=0),
        sd_se=within.std(axis=0),
    )
    reported = {
        "mean length": expected,
        "SD of lengths": within,
        "mean of all years": grand,
        "SD between years": between,
    }
    return LengthMeans(
        priors, grand.mean(axis=0), between.mean(axis=0), posterior.diagnose(reported)
    )
