"""The run-timing model in NumPyro (ADF&G 2019, eq. 47–54 and appendix C).

Two things make it quick. Observations are packed into arrays of a few standard sizes, so one
compiled program serves many series. And the sampler moves in whitened coordinates: a short pilot
run finds the centre and covariance of each year's four parameters, which are then passed as data.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist
from jax.nn import log_sigmoid, sigmoid
from jax.scipy.special import erfc

from estimation.methods.run_timing.forms import Form, least_width, shape
from estimation.methods.run_timing.packing import (
    BEND,
    LEAST_NOISE,
    MOST_PERSISTENCE,
    SHARED,
    Frame,
    Packed,
    width_of,
)

# Appendix C's uniform priors on SDs end here.
WIDEST_SD = 100.0
VAGUE_SD = 1000**0.5
# With pooled noise, this share of years may be unlike the rest: their peak has a further SD in
# days, and their amplitude one in its own SDs. Widths keep normal tails: a very narrow curve for a
# partly observed year makes the sampler diverge.
ODD_SHARE, ODD_PEAK_DAYS, ODD_AMPLITUDE = 0.1, 15.0, 2.0


def _normal(value: Any, mean: Any, sd: Any) -> Any:
    """The log density, but for a constant."""
    return -0.5 * ((value - mean) / sd) ** 2 - jnp.log(sd)


def _truncated(value: Any, mean: Any, sd: Any, low: float) -> Any:
    return _normal(value, mean, sd) - jnp.log(erfc((low - mean) / (sd * 2**0.5)))


def _heavy_tailed(form: Form, density: Callable[[Any], Any], sd: Any, further: Any) -> Any:
    """`density` gives the log density for an SD. The plan's forms keep its normal tails."""
    if not form.pooled:
        return density(sd)
    odd = density(jnp.hypot(sd, further))
    return jnp.logaddexp(jnp.log(1 - ODD_SHARE) + density(sd), jnp.log(ODD_SHARE) + odd)


def _uniform(free: Any, high: Any) -> tuple[Any, Any]:
    """A value that is uniform up to `high`, from a free one, and the free one's log density."""
    return high * sigmoid(free), log_sigmoid(free) + log_sigmoid(-free)


def model(form: Form, **arrays: Any) -> None:
    """`arrays` are the fields of a `Packed` and of a `Frame`."""
    data = Packed(*(arrays[name] for name in Packed._fields))
    frame = Frame(*(arrays[name] for name in Frame._fields))
    size = frame.years_centre.size + frame.shared_centre.size
    white = numpyro.sample("white", dist.ImproperUniform(dist.constraints.real, (), (size,)))
    white_years = white[: frame.years_centre.size].reshape(frame.years_centre.shape)
    years = frame.years_centre + (frame.years_root * white_years).sum(axis=1)
    free = frame.shared_centre + frame.shared_root @ white[frame.years_centre.size :]
    shared = dict(zip(SHARED, free, strict=True))

    peak, width = jnp.exp(years[1]), width_of(form, years[2], data.typical, jnp)
    # What is sampled is the curve's height amid the counts, known even if its peak was missed.
    log_amplitude = years[0] - jnp.log(shape(form.curve, data.anchor, peak, width, jnp))
    amplitude = jnp.exp(log_amplitude)
    rho = MOST_PERSISTENCE * sigmoid(shared["persistence"]) if form.correlated else 0.0
    # What is sampled is the SD of a day's fresh noise, which the data fix whatever rho may be.
    fresh = LEAST_NOISE + jnp.exp(years[3])
    noise = fresh / jnp.sqrt(1 - rho**2)
    curves = jnp.stack([amplitude, peak, width, 1 / noise], axis=1)
    days = _days(form, data, curves, rho, shared["swell"])
    numpyro.factor("days", days - data.count @ jnp.log(noise))

    timing, used = _timing(form, data, shared, peak, width)
    by_year = timing + _heavy_tailed(
        form, partial(_normal, amplitude, 0.0), data.amplitude_sd, ODD_AMPLITUDE * data.amplitude_sd
    )
    by_year += log_amplitude + years[1] + log_sigmoid(years[2])  # the Jacobians
    if form.pooled:
        level = shared["noise_mean"] + shared["noise_slope"] * (log_amplitude - data.typical[0])
        by_year += _normal(years[3], level, jnp.exp(shared["noise_sd"]))
        used["noise_mean"] = _normal(shared["noise_mean"], data.typical[3], 1.5)
        used["noise_slope"] = _normal(shared["noise_slope"], 0.5, 0.5)
        used["noise_sd"] = _normal(shared["noise_sd"], jnp.log(0.3), 0.4)
        used["swell"] = _normal(shared["swell"], 0.0, 1.0)
    else:
        # Uniform, with a soft edge in place of appendix C's wall.
        by_year += years[3] + log_sigmoid(20 * (1 - fresh / data.widest_noise))
    if form.correlated:
        used["persistence"] = _uniform(shared["persistence"], MOST_PERSISTENCE)[1]
    # Padding, and the parameters that this form lacks, are standard normals that touch nothing.
    idle = -0.5 * (white_years**2).sum(axis=0)
    numpyro.factor("years", jnp.where(data.count > 0, by_year, idle).sum())
    numpyro.factor("shared", sum(used.get(name, -0.5 * shared[name] ** 2) for name in SHARED))


def _days(form: Form, data: Packed, curves: Any, rho: Any, swell: Any) -> Any:
    """Eq. 47–50: the log likelihood of the observed days, but for the years' own SDs."""
    amplitude, peak, width, precision = jnp.float32(curves)[data.year].T[:, :, None]
    height = shape(form.curve, data.day, peak, width, jnp)
    swelling = jnp.float32(swell) * (height - 0.5) if form.pooled else 0.0
    residual = (data.value - amplitude * height) * precision * jnp.exp(-swelling)
    if form.correlated:
        link = jnp.exp(data.lag * jnp.float32(jnp.log(rho)))
        left = 1 - link**2
        terms = (residual - link * jnp.roll(residual, 1)) ** 2 / left + jnp.log(left)
    else:
        terms = residual**2
    return -jnp.float64((data.seen * (0.5 * terms + swelling)).sum(axis=1)).sum()


def _timing(
    form: Form, data: Packed, shared: dict[str, Any], peak: Any, width: Any
) -> tuple[Any, dict[str, Any]]:
    """Eq. 51–54 for each year, and the priors of the parameters that the years share."""
    floor, used = least_width(form), {}

    def spread(name: str, typical: Any) -> Any:
        if form.pooled:
            used[name] = _normal(shared[name], jnp.log(typical), 0.5)
            return jnp.exp(shared[name])
        value, used[name] = _uniform(shared[name] - jnp.log(WIDEST_SD), WIDEST_SD)
        return value

    def widths(prefix: str) -> Any:
        name = f"{prefix}width_mean"
        mean = width_of(form, shared[name], data.typical, jnp)
        vague = _normal(mean, 0.5, VAGUE_SD) + log_sigmoid(shared[name])
        used[name] = _normal(shared[name], BEND, BEND / 2) if form.pooled else vague
        sd = spread(f"{prefix}width_sd", 0.2 * jnp.exp(data.typical[2]))
        return _truncated(width, mean, sd, floor)

    peak_mean = jnp.exp(shared["peak_mean"])
    if form.pooled:
        used["peak_mean"] = _normal(shared["peak_mean"], data.typical[1], 0.5)
    else:
        used["peak_mean"] = _normal(peak_mean, 25.0, VAGUE_SD) + shared["peak_mean"]
    peak_sd = spread("peak_sd", 0.12 * jnp.exp(data.typical[1]))
    own = widths("") + _heavy_tailed(
        form, partial(_truncated, peak, peak_mean, low=0.0), peak_sd, ODD_PEAK_DAYS
    )
    if data.pair is None:
        return own, used
    lag, lag_sd = shared["lag_mean"], jnp.exp(shared["lag_sd"])
    used["lag_mean"] = _normal(lag, 0.0, 10.0)
    used["lag_sd"] = _normal(shared["lag_sd"], jnp.log(2.0), 0.5)
    paired = data.pair >= 0
    expected = jnp.where(paired, peak[data.pair], peak_mean) + lag
    sd = jnp.where(paired, lag_sd, jnp.hypot(peak_sd, lag_sd))
    partner = widths("partner_") + _heavy_tailed(
        form, partial(_normal, peak, expected), sd, ODD_PEAK_DAYS
    )
    return jnp.where(data.partner, partner, own), used
