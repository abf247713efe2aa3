"""The species mixture in JAGS, from eq. 30–39 of ADF&G's 2019 plan, on Upriver's own inputs.

As in the plan, each target has a species, a sex and a true length. The plan's Dirichlet for each
target is replaced by its mean, which leaves the posterior the same and saves JAGS the work.
"""

from typing import Any

import numpy as np

from benchmarks.jags import Timed, run_jags
from estimation.methods.mixture import SEX_PRIOR
from estimation.methods.sampling import diagnose

MODEL_NAME, SPECIES = "mixture", ""
WARMUP, DRAWS = 200, 800
MODEL = """
model {
  for (a in 1:length(sonar)) {
    first[a] ~ dbern(ilogit(timing[a]))
    male[a] ~ dbern(male_share[2 - first[a]])
    group[a] <- 4 - 2 * first[a] - male[a]
    actual[a] ~ dnorm(mean_length[group[a]], length_precision[group[a]])
    sonar[a] ~ dnorm(level + slope * (actual[a] - centre), precision)
  }
  for (j in 1:length(tethered)) {
    tethered_sonar[j] ~ dnorm(level + slope * (tethered[j] - centre), precision)
  }
  for (g in 1:4) {
    mean_length[g] ~ dnorm(prior_mean[g], pow(prior_mean_se[g], -2))
    length_sd[g] ~ dnorm(prior_sd[g], pow(prior_sd_se[g], -2))
    length_precision[g] <- pow(length_sd[g], -2)
  }
  for (s in 1:2) {
    male_share[s] ~ dbeta(sex_prior, sex_prior)
  }
  level ~ dnorm(0, 1.0E-10)
  slope ~ dnorm(0, 1.0E-4)
  residual_sd ~ dunif(0, 1000)
  precision <- pow(residual_sd, -2)
  intercept <- level - slope * centre
  count <- sum(first)
}
"""
REPORTED = ("intercept", "slope", "residual_sd", "mean_length", "length_sd", "male_share", "count")


def _pairs(line: Any) -> tuple[np.ndarray, np.ndarray]:
    """Pairs that have exactly the calibration's sufficient statistics."""
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, line.pairs), 3, increasing=True))[0]
    true = line.true_mean + line.true_sd * np.sqrt(line.pairs) * basis[:, 1]
    error = line.residual_sd * np.sqrt(line.pairs - 2) * basis[:, 2]
    return true, line.intercept + line.slope * true + error


def fit_in_jags(inputs: Any) -> Timed:
    """`inputs` are what `estimation.fits.mixture.prepare` gives."""
    tethered, tethered_sonar = _pairs(inputs.calibration)
    centre = inputs.lengths.mean()
    data = {
        "sonar": inputs.lengths,
        "timing": inputs.logits[0],
        "tethered": tethered,
        "tethered_sonar": tethered_sonar,
        "centre": centre,
        "sex_prior": SEX_PRIOR,
    } | {f"prior_{name}": values for name, values in vars(inputs.priors).items()}
    line = inputs.calibration
    inits = {
        "level": line.intercept + line.slope * centre,
        "slope": line.slope,
        "residual_sd": line.residual_sd,
        "first": inputs.lengths >= 650,
    }
    draws, *seconds = run_jags(MODEL, data, REPORTED, inits=inits, warmup=WARMUP, draws=DRAWS)
    count = draws["count"]
    print(f"  JAGS: {count.mean():.1f} of the first species (SD {count.std():.1f})")
    return Timed(diagnose(draws), *seconds)
