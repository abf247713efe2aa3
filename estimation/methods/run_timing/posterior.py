"""Fits the run-timing model to a station's years, and judges the fit."""

from dataclasses import dataclass, replace

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.run_timing.filling import PARAMETERS, Curve, draw_days
from estimation.methods.run_timing.forms import Form, shape
from estimation.methods.run_timing.packing import (
    LEAST_NOISE,
    MOST_PERSISTENCE,
    SHARED,
    Frame,
    pack,
    refined,
    unwhiten,
    width_of,
)
from estimation.methods.run_timing.runs import Run, Runs, usable
from estimation.methods.sampling import (
    Posterior,
    Progress,
    Sampling,
    no_progress,
    sample,
)

SAMPLING = Sampling(warmup=100, draws=2500, target_accept=0.85, max_tree_depth=7, adapt_mass=False)
PILOT_DRAWS = 150
PILOT_SHARE = 0.2


@dataclass(frozen=True)
class FittedCurves:
    curves: dict[int, Curve]
    # The shared parameters, on the scale on which they are sampled.
    shared: dict[str, Floats]
    posterior: Posterior

    def other_years(self, year: int) -> Curve:
        """A curve whose draws are the other years' posterior medians, one for each."""
        medians = [np.median(c.draws, axis=1) for y, c in self.curves.items() if y != year]
        return replace(self.curves[year], draws=np.column_stack(medians))


def usual_days(runs: Runs, year: int) -> range:
    """From the earliest count of any year to the usual last one, or this year's if later."""
    last = max(max(runs[year]), int(np.median([max(run) for run in runs.values()])))
    return range(min(min(run) for run in runs.values()), last + 1)


def reported(curve: Curve, runs: Runs, year: int) -> dict[str, Floats]:
    """What convergence is judged by: the year's curve, and the total of its unobserved days."""
    found = dict(zip(PARAMETERS, curve.draws, strict=True))
    if unobserved := [day for day in usual_days(runs, year) if day not in runs[year]]:
        found["filled total"] = draw_days(curve, runs[year], unobserved).sum(axis=0)
    return found


def fit_runs(
    form: Form,
    runs: Runs,
    *,
    partner: Runs | None = None,
    day_one: int | None = None,
    sampling: Sampling = SAMPLING,
    caution: float = 3,
    progress: Progress = no_progress,
) -> FittedCurves:
    """Fit every usable year. Run day 1 is `day_one`, or else set by the earliest observation.

    Under vague priors, a year that missed its peak is a narrow ridge. The sampler then takes
    shorter steps, aiming to reject `caution` times fewer of them.
    """
    from estimation.methods.run_timing.model import model

    runs, partner = since(runs, day_one), since(partner or {}, day_one)
    if day_one is None:
        day_one = min(min(run) for run in (*runs.values(), *partner.values())) - form.lead_days
    if not form.pooled:
        sampling = replace(sampling, target_accept=1 - (1 - sampling.target_accept) / caution)
    data, frame = pack(form, runs, partner, day_one - 1)

    def draw(frame: Frame, how: Sampling, start: float, share: float) -> Posterior:
        arguments = {"form": form} | data._asdict() | frame._asdict()
        return sample(model, arguments, how, progress=lambda done: progress(start + share * done))

    pilot = draw(frame, replace(sampling, draws=PILOT_DRAWS), 0, PILOT_SHARE)
    frame = refined(frame, pilot["white"], data.count > 0)
    posterior = draw(frame, replace(sampling, seed=sampling.seed + 1), PILOT_SHARE, 1 - PILOT_SHARE)
    years, free = unwhiten(frame, posterior["white"])
    shared = dict(zip(SHARED, free.T, strict=True))
    rho = MOST_PERSISTENCE / (1 + np.exp(-shared["persistence"])) * form.correlated
    curves = {}
    for year, (height, peak, width, fresh), anchor in zip(runs, years.T, data.anchor, strict=False):
        peak, width = np.exp(peak), width_of(form, width, data.typical)
        amplitude = np.exp(height) / shape(form.curve, anchor, peak, width)
        noise = (LEAST_NOISE + np.exp(fresh)) / np.sqrt(1 - rho**2)
        draws = np.stack([amplitude, peak, width, noise, shared["swell"] * form.pooled, rho])
        curves[year] = Curve(form, day_one - 1, draws, strays=form.pooled)
    return FittedCurves(curves, shared, posterior)


def since(runs: Runs, day_one: int | None) -> dict[int, Run]:
    """The usable runs, without any days before `day_one`."""
    if day_one is None:
        return usable(runs)
    return usable({y: {d: n for d, n in run.items() if d >= day_one} for y, run in runs.items()})
