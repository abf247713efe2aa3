"""Simulated runs with known timing, by day number."""

import numpy as np

from estimation.methods.run_timing.filling import Curve
from estimation.methods.run_timing.forms import FORMS
from estimation.methods.run_timing.runs import date_of
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.past_series import Key, store_series

# Day number 290 is 16 December, so these runs cross New Year.
START = 290


def simulated_run(rng, *, start=START, size=4000, peak=18, days=40):
    shape = np.exp(-0.5 * (np.log((np.arange(days) + 10) / (peak + 10)) / 0.22) ** 2)
    rate = shape * rng.gamma(12, size=days)
    return dict(enumerate(rng.poisson(size * rate / rate.sum()).astype(float).tolist(), start))


def simulated_runs(years, *, seed=1, start=START):
    rng = np.random.default_rng(seed)
    return {
        year: simulated_run(
            rng, start=start, size=4000 * rng.lognormal(0, 0.5), peak=rng.normal(18, 2.5)
        )
        for year in years
    }


def store_history(station, runs, species="chinook"):
    series = {
        Key(station.code, species, year): {
            date_of(day, year).isoformat(): [fish, "visual"] for day, fish in run.items()
        }
        for year, run in runs.items()
    }
    store_series(kind=SeriesKind.DAILY, series=series, source="Simulated")


def known_curve(form="pooled", *, origin=0, amplitude=6.0, noise=0.6, rho=0.6, size=4000):
    """A posterior with no doubt in it, which peaks on run day 20."""
    values = np.array([amplitude, 20, 0.4, noise, 0, rho])
    return Curve(FORMS[form], origin, np.repeat(values[:, None], size, axis=1))
