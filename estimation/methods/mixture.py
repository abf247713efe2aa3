"""Tells two species apart by sonar length and date (eq. 30–39, appendix B).

Equation numbers are those of the ADF&G operational plan for the Chena and Salcha rivers (2019).
The plan samples each target's species, sex and true length. Here they are integrated out: given
species and sex, a sonar length is Normal(β₀ + β₁μ, σ² + β₁²σ_gs²), and under eq. 38–39 the prior
chance of the first species is the logistic curve itself. Thirteen parameters remain.

Groups are in the order: first species male, female; second species male, female.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.length_means import LengthPriors
from estimation.methods.sampling import Diagnostics, Progress, Sampling, no_progress, sample

SEX_PRIOR = 5.0
SAMPLING = Sampling(warmup=300, draws=2000, dense_mass=True)
KEPT_DRAWS = 500


@dataclass(frozen=True)
class Calibration:
    """The least-squares line of sonar length on true length (eq. 37), in millimetres.

    These figures are sufficient: fitting with them is fitting with the pairs.
    """

    pairs: int
    intercept: float
    slope: float
    residual_sd: float
    true_mean: float
    true_sd: float

    @classmethod
    def of(cls, true: Floats, sonar: Floats) -> "Calibration":
        slope, intercept = np.polyfit(true, sonar, 1)
        squares = np.sum((sonar - intercept - slope * true) ** 2)
        figures = (intercept, slope, np.sqrt(squares / (len(true) - 2)), true.mean(), true.std())
        return cls(len(true), *map(float, figures))


# Summarises the tethered-fish experiment of D. Burwen and S. Fleischman, ADF&G.
TETHERED_FISH = Calibration(17, 44.82, 0.87156, 54.59, 790.88, 168.98)


@dataclass(frozen=True)
class Components:
    """Draws of the four normal curves of sonar length, each draw × group.

    `weight` is the group's share of its own species (ψ in eq. 32–33).
    """

    mean: Floats
    sd: Floats
    weight: Floats

    def log_densities(self, lengths: Floats) -> Floats:
        """Eq. 32–33, as draw × species × length."""
        mean, sd, weight = (x[..., None] for x in (self.mean, self.sd, self.weight))
        groups = np.log(weight / sd / np.sqrt(2 * np.pi)) - ((lengths - mean) / sd) ** 2 / 2
        densities: Floats = np.logaddexp(groups[:, 0::2], groups[:, 1::2])
        return densities

    def chances(self, lengths: Floats, logits: Floats) -> Floats:
        """The chance that each target is of the first species, as draw × target."""
        distinct, position = np.unique(lengths, return_inverse=True)
        densities = self.log_densities(distinct)
        odds = (densities[:, 0] - densities[:, 1])[:, position] + logits
        chances: Floats = (1 + np.tanh(odds / 2)) / 2
        return chances

    def every(self, step: int) -> "Components":
        return Components(self.mean[::step], self.sd[::step], self.weight[::step])


@dataclass(frozen=True)
class Mixture:
    components: Components
    # Draws of the parameters, by name, and of how many targets are of the first species.
    parameters: dict[str, Floats]
    count: Floats
    diagnostics: Diagnostics


def _model(
    lengths: Floats, position: Any, prior: Floats, targets: Floats, groups: Floats, line: Floats
) -> None:
    import jax.numpy as jnp
    import numpyro
    import numpyro.distributions as dist

    pairs, intercept, slope, residual_sd, true_mean, true_sd = line
    # Sampled in units of their prior SDs, so that the sampler has little to learn.
    z = numpyro.sample("z", dist.ImproperUniform(dist.constraints.real, (), (11,)))
    males = numpyro.sample("males", dist.Beta(SEX_PRIOR, SEX_PRIOR).expand((2,)))
    mu = groups[0] + groups[1] * z[:4]
    sigma_gs = groups[2] + groups[3] * z[4:8]
    error = residual_sd / jnp.sqrt(pairs)
    beta1 = slope + error / true_sd * z[8]
    beta0 = intercept + error * z[9] - (beta1 - slope) * true_mean
    log_sigma = jnp.log(residual_sd) + z[10] / jnp.sqrt(2 * pairs)
    variance = jnp.exp(2 * log_sigma)
    # Eq. 37 on the pairs, with flat priors on β₀, β₁ and σ.
    squares = residual_sd**2 * (pairs - 2 + z[8] ** 2 + z[9] ** 2)
    tethered = -(pairs - 1) * log_sigma - squares / (2 * variance)

    mean, sd = beta0 + beta1 * mu, jnp.sqrt(variance + (beta1 * sigma_gs) ** 2)
    weight = jnp.stack([males, 1 - males], axis=1).ravel()
    deviates = (lengths - mean[:, None]) / sd[:, None]
    density = (weight / sd)[:, None] * jnp.exp(-(deviates**2) / 2)
    first, second = density[0] + density[1], density[2] + density[3]  # eq. 32–33
    mixed = prior * first[position] + (1 - prior) * second[position]  # eq. 30
    # The floor keeps one absurd length from making the whole density zero.
    likelihood = (targets * jnp.log(mixed + 1e-300)).sum()
    numpyro.factor("targets", likelihood + tethered - (z[:8] ** 2).sum() / 2)
    numpyro.deterministic("components", jnp.stack([mean, sd, weight]))
    numpyro.deterministic("line", jnp.stack([beta0, beta1, jnp.exp(log_sigma)]))


def fit_mixture(
    lengths: Floats,
    logits: Floats,
    priors: LengthPriors,
    calibration: Calibration = TETHERED_FISH,
    sampling: Sampling = SAMPLING,
    progress: Progress = no_progress,
) -> Mixture:
    """`logits` are eq. 38 for each target's date."""
    kinds, targets = np.unique(np.column_stack([lengths, logits]), axis=0, return_counts=True)
    distinct, position = np.unique(kinds[:, 0], return_inverse=True)
    data = {
        "lengths": distinct,
        "position": position,
        "prior": (1 + np.tanh(kinds[:, 1] / 2)) / 2,
        "targets": targets.astype(float),
        "groups": np.array([priors.mean, priors.mean_se, priors.sd, priors.sd_se]),
        "line": np.array(list(vars(calibration).values()), float),
    }
    posterior = sample(_model, data, sampling, progress=progress)
    components = Components(*posterior["components"].swapaxes(0, 1))
    z = posterior["z"]
    parameters = {
        "intercept": posterior["line"][:, 0],
        "slope": posterior["line"][:, 1],
        "residual_sd": posterior["line"][:, 2],
        "mean_length": priors.mean + priors.mean_se * z[:, :4],
        "length_sd": priors.sd + priors.sd_se * z[:, 4:8],
        "male_share": posterior["males"],
    }
    random = np.random.default_rng(sampling.seed)
    count = np.zeros(len(z))
    for part in _parts(len(lengths), 250):
        chances = components.chances(lengths[part], logits[part])
        count += (random.random(chances.shape) < chances).sum(axis=1)
    reported = {name.replace("_", " "): x for name, x in (parameters | {"count": count}).items()}
    kept = components.every(max(len(z) // KEPT_DRAWS, 1))
    return Mixture(kept, parameters, count, posterior.diagnose(reported))


def _parts(size: int, length: int) -> list[slice]:
    return [slice(start, start + length) for start in range(0, size, length)]
