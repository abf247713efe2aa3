"""The model's density against the plan's equations, written out again with SciPy."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

from estimation.methods.run_timing.forms import Form, shape, to_scale
from estimation.methods.run_timing.packing import SHARED, pack, unwhiten, width_of
from tests.support.runs import START, simulated_runs

pytestmark = pytest.mark.one_stack


def above(low, value, mean, sd):
    return stats.truncnorm.logpdf(value, (low - mean) / sd, np.inf, mean, sd)


def by_the_plan(form, runs, data, frame, white):
    """For the years' parameters, with the shared ones held still. The partner's years follow."""
    years, free = unwhiten(frame, white)
    shared, total = dict(zip(SHARED, free, strict=True)), 0.0
    rho = 0.98 * expit(shared["persistence"]) * form.correlated
    for index, run in enumerate(runs):
        height, log_peak, free_width, log_noise = years[:, index]
        peak, width = np.exp(log_peak), width_of(form, free_width, data.typical)
        amplitude = np.exp(height) / shape(form.curve, data.anchor[index], peak, width)
        days = np.array(list(run)) - START + 1
        variance = (0.02 + np.exp(log_noise)) ** 2 / (1 - rho**2)
        total += stats.multivariate_normal.logpdf(
            to_scale(form.scale, np.array(list(run.values()))),
            amplitude * shape(form.curve, days, peak, width),
            variance * rho ** np.abs(days[:, None] - days),
        )
        prefix = "partner_" if index >= 3 else ""
        mean = width_of(form, shared[f"{prefix}width_mean"], data.typical)
        total += above(0.16, width, mean, 100 * expit(shared[f"{prefix}width_sd"] - np.log(100)))
        if prefix:
            expected = np.exp(years[1, index - 3]) + shared["lag_mean"]
            total += stats.norm.logpdf(peak, expected, np.exp(shared["lag_sd"]))
        else:
            sd = 100 * expit(shared["peak_sd"] - np.log(100))
            total += above(0, peak, np.exp(shared["peak_mean"]), sd)
        total += stats.halfnorm.logpdf(amplitude, scale=data.amplitude_sd)
        total += np.log(amplitude) + log_peak + np.log(expit(free_width)) + log_noise
    return total


@pytest.mark.parametrize(
    ("form", "partnered"),
    [
        (Form("lognormal", "log", "independent"), False),
        (Form("extreme_value", "cube_root", "correlated"), True),
        (Form("log_logistic", "counts", "correlated"), False),
    ],
)
def test_the_density_is_the_plans(form, partnered):
    import jax
    from numpyro.infer.util import log_density

    import estimation.methods.nuts  # noqa: F401  It turns on double precision.
    from estimation.methods.run_timing.model import model

    runs = simulated_runs(range(2020, 2023))
    for day in (300, 301, 302, 311):
        del runs[2021][day]
    partner = simulated_runs(runs, seed=2) if partnered else {}
    every = [*runs.values(), *partner.values()]
    data, frame = pack(form, runs, partner, START - 1)
    arrays = data._asdict() | frame._asdict()
    ours = jax.jit(lambda white: log_density(model, (form,), arrays, {"white": white})[0])
    moved = np.zeros_like(frame.years_centre)
    moved[:, : len(every)] = np.random.default_rng(1).normal(size=(4, len(every)))
    there = np.append(moved, np.zeros(len(SHARED)))

    expected = [by_the_plan(form, every, data, frame, white) for white in (there, 0 * there)]

    assert ours(there) - ours(0 * there) == pytest.approx(expected[0] - expected[1], abs=0.02)
