"""The run-timing model in JAGS, written from eq. 47–52 of ADF&G's 2019 plan.

It is the model that Upriver fits, with the same data, priors and reported quantities, in the
default form or the agency's.
"""

import numpy as np

from benchmarks.jags import Timed, run_jags
from estimation.methods.run_timing.filling import Curve
from estimation.methods.run_timing.forms import to_scale
from estimation.methods.run_timing.packing import BEND, pack
from estimation.methods.run_timing.posterior import reported
from estimation.methods.sampling import diagnose

MODEL_NAME, SPECIES = "run_timing", "chinook"
WARMUP, DRAWS = 300, 2000

AGENCY = """
model {
  for (i in 1:length(value)) {
    height[i] <- exp(-0.5 * ((log_day[i] - log_peak[year[i]]) / width[year[i]])^2)
    value[i] ~ dnorm(amplitude[year[i]] * height[i], precision[year[i]])
  }
  for (t in 1:years) {
    amplitude[t] ~ dnorm(0, 1 / amplitude_sd^2) T(0,)
    peak[t] ~ dnorm(peak_mean, 1 / peak_sd^2) T(0,)
    log_peak[t] <- log(peak[t])
    width[t] ~ dnorm(width_mean, 1 / width_sd^2) T(0.16,)
    noise[t] ~ dunif(0.02, 100)
    precision[t] <- 1 / noise[t]^2
  }
  peak_mean ~ dnorm(25, 0.001) T(0,)
  peak_sd ~ dunif(0, 100)
  width_mean ~ dnorm(0.5, 0.001) T(0.16,)
  width_sd ~ dunif(0, 100)
  swell <- 0
  rho <- 0
}
"""
POOLED = """
model {
  for (i in 1:length(value)) {
    height[i] <- exp(-0.5 * ((log_day[i] - log_peak[year[i]]) / width[year[i]])^2)
    trend[i] <- amplitude[year[i]] * height[i]
    spread[i] <- noise[year[i]] * exp(swell * (height[i] - 0.5))
    residual[i] <- (value[i] - trend[i]) / spread[i]
  }
  for (i in opening) {
    value[i] ~ dnorm(trend[i], 1 / spread[i]^2)
  }
  for (i in following) {
    value[i] ~ dnorm(
      trend[i] + spread[i] * rho^lag[i] * residual[i - 1],
      1 / (spread[i]^2 * (1 - rho^(2 * lag[i])))
    )
  }
  for (t in 1:years) {
    for (k in 1:2) {
      odd[t, k] ~ dbern(0.1)
    }
    amplitude[t] ~ dnorm(0, 1 / (amplitude_sd^2 * (1 + odd[t, 1] * 2^2))) T(0,)
    peak[t] ~ dnorm(peak_mean, 1 / (peak_sd^2 + odd[t, 2] * 15^2)) T(0,)
    log_peak[t] <- log(peak[t])
    width[t] ~ dnorm(width_mean, 1 / width_sd^2) T(0.02,)
    fresh[t] ~ dlnorm(noise_mean + noise_slope * (log(amplitude[t]) - typical[1]), 1 / noise_sd^2)
    noise[t] <- (0.02 + fresh[t]) / sqrt(1 - rho^2)
  }
  peak_mean ~ dlnorm(typical[2], 4)
  peak_sd ~ dlnorm(log(0.12) + typical[2], 4)
  free_width ~ dnorm(bend, 4 / bend^2)
  width_mean <- 0.02 + exp(typical[3]) / bend * log(1 + exp(free_width))
  width_sd ~ dlnorm(log(0.2) + typical[3], 4)
  noise_mean ~ dnorm(typical[4], 1 / 1.5^2)
  noise_slope ~ dnorm(0.5, 4)
  noise_sd ~ dlnorm(log(0.3), 1 / 0.4^2)
  swell ~ dnorm(0, 1)
  rho ~ dunif(0, 0.98)
}
"""


def fit_in_jags(inputs) -> Timed:
    form, runs = inputs.form, inputs.runs
    origin = min(min(run) for run in runs.values()) - form.lead_days - 1
    packed, frame = pack(form, runs, {}, origin)
    year, day, fish = np.array(
        [(t, d, run[d]) for t, run in enumerate(runs.values(), 1) for d in sorted(run)]
    ).T
    data = {"year": year, "log_day": np.log(day - origin), "value": to_scale(form.scale, fish)}
    data |= {"years": len(runs), "amplitude_sd": packed.amplitude_sd}
    if form.pooled:
        opens, places = np.diff(year, prepend=0) > 0, np.arange(1, len(year) + 1)
        data |= {"opening": places[opens], "following": places[~opens], "bend": BEND}
        data |= {"lag": np.diff(day, prepend=0), "typical": packed.typical}
    # It starts from the same guesses.
    amplitude, peak = np.exp(frame.years_centre[:2, : len(runs)])
    inits = {"amplitude": amplitude, "peak": peak, "width": np.full(len(runs), 0.4)}
    inits |= {"peak_mean": peak.mean(), "peak_sd": 4, "width_sd": 0.1}
    inits |= {} if form.pooled else {"noise": np.ones(len(runs)), "width_mean": 0.4}
    names = ("amplitude", "peak", "width", "noise", "swell", "rho")
    chains, seconds, cpu = run_jags(
        POOLED if form.pooled else AGENCY, data, names, inits=inits, warmup=WARMUP, draws=DRAWS
    )
    # The season's own year is the last.
    draws = np.stack([chains[name][:, :, -1].ravel() for name in names])
    curve = Curve(form, origin, draws, strays=form.pooled)
    found = reported(curve, runs, inputs.year)
    print("  JAGS medians:", ", ".join(f"{k} {np.median(v):.3g}" for k, v in found.items()))
    return Timed(diagnose({k: v.reshape(-1, DRAWS) for k, v in found.items()}), seconds, cpu)
