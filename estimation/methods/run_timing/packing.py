"""Lays runs out as arrays of standard sizes, and chooses the sampler's coordinates."""

from typing import Any, NamedTuple

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.run_timing.forms import Form, least_width, to_scale
from estimation.methods.run_timing.runs import Run, Runs

# The parameters that years share. Each is sampled on a scale without bounds.
SHARED = (
    "peak_mean",
    "peak_sd",
    "width_mean",
    "width_sd",
    "persistence",
    "noise_mean",
    "noise_slope",
    "noise_sd",
    "swell",
    "lag_mean",
    "lag_sd",
    "partner_width_mean",
    "partner_width_sd",
)
# A run whose few counts happen to lie on a curve must not get an SD of zero.
LEAST_NOISE = 0.02
MOST_PERSISTENCE = 0.98
# The free value of a typical width; see `width_of`.
BEND = 6.0
# Observations lie in rows of `ROW`, each within one year. Array sizes are multiples of the steps.
ROW, ROWS_STEP, YEARS_STEP = 8, 56, 16
# A lag so long that nothing carries over: a year's first day follows no other.
UNRELATED = 500.0


class Packed(NamedTuple):
    # For each row, its year; then for each observation, in order of year and day.
    year: Any
    day: Any
    value: Any
    lag: Any
    seen: Any
    # For each station-year: its observations, their central day, whether it is the partner's,
    # and if so the index of that year at this station, or −1. The last two need a partner.
    count: Any
    anchor: Any
    partner: Any
    pair: Any
    # Rough logarithms of amplitude, peak, width and noise, which set the scale of the priors.
    typical: Any
    amplitude_sd: Any
    widest_noise: Any


class Frame(NamedTuple):
    """Parameters are `centre + root @ white`, year by year, where `white` is what is sampled."""

    years_centre: Any  # 4 × years
    years_root: Any  # 4 × 4 × years
    shared_centre: Any
    shared_root: Any


def width_of(form: Form, free: Any, typical: Any, xp: Any = np) -> Any:
    """A width from its free value: logarithmic near its floor, and linear well above it.

    A logarithm alone would stretch the years that press on the floor into long tails.
    """
    return least_width(form) + xp.exp(typical[2]) / BEND * xp.logaddexp(0.0, free)


def _padded(values: Any, step: int, fill: float, kind: type = float) -> Any:
    return np.pad(np.asarray(values, kind), (0, -len(values) % step), constant_values=fill)


def _in_rows(years: list[Any], fill: float) -> Any:
    """In single precision, which is ample for one day's term and much quicker."""
    cells = np.concatenate([_padded(year, ROW, fill) for year in years])
    return _padded(cells, ROW * ROWS_STEP, fill, np.float32).reshape(-1, ROW)


def pack(form: Form, runs: Runs, partner: Runs, origin: int) -> tuple[Packed, Frame]:
    """The station's years come first, in the order given, and then the partner's."""
    every = [*runs.values(), *partner.values()]
    days = [np.array(sorted(run), float) - origin for run in every]
    values = [to_scale(form.scale, np.array([run[d] for d in sorted(run)])) for run in every]
    guesses = np.array([_guess(form, run, origin) for run in every])
    typical = np.median(guesses, axis=0)
    counts = [len(run) for run in every]
    rows = [-(-count // ROW) for count in counts]
    anchors = [np.average(day, weights=value**2) for day, value in zip(days, values, strict=True)]
    highest = max(value.max() for value in values)
    places = {year: index for index, year in enumerate(runs)}
    pairs = [-1] * len(runs) + [places.get(year, -1) for year in partner]
    data = Packed(
        year=_padded(np.repeat(np.arange(len(every)), rows), ROWS_STEP, 0, np.int32),
        day=_in_rows(days, 1),
        value=_in_rows(values, 0),
        lag=_in_rows([[UNRELATED, *np.diff(day)] for day in days], UNRELATED),
        seen=_in_rows([np.ones(count) for count in counts], 0),
        count=_padded(counts, YEARS_STEP, 0),
        anchor=_padded(anchors, YEARS_STEP, np.exp(typical[1])),
        partner=_padded(np.arange(len(every)) >= len(runs), YEARS_STEP, 0, bool)
        if partner
        else None,
        pair=_padded(pairs, YEARS_STEP, -1, np.int32) if partner else None,
        typical=typical,
        # Appendix C's limits on counts would bind in a large run, so they follow the data.
        amplitude_sd=np.array(20**0.5 if form.scale == "log" else highest),
        widest_noise=np.array(100.0 if form.scale == "log" else max(100.0, highest)),
    )
    return data, _first_frame(form, guesses, typical, len(data.count))


def _guess(form: Form, run: Run, origin: int) -> Floats:
    """Logarithms of a run's amplitude, peak, width and noise, from its moments."""
    days, fish = np.array(sorted(run.items())).T
    days, values = days - origin, to_scale(form.scale, fish)
    peak = np.average(days, weights=np.maximum(fish, 0))
    sd = max(np.average((days - peak) ** 2, weights=values) ** 0.5, 0.2 * peak)
    widths = {"lognormal": sd / peak, "extreme_value": sd, "log_logistic": 1.7 * peak / sd}
    noise = max(np.diff(values).std(), 0.1 * values.max())
    return np.log(
        [0.8 * values.max(), peak, max(widths[form.curve] - least_width(form), 0.1), noise]
    )


def _first_frame(form: Form, guesses: Floats, typical: Floats, size: int) -> Frame:
    centre = np.tile(typical[:, None], size)
    centre[:, : len(guesses)] = guesses.T
    centre[1:3] = (centre[1:3] + typical[1:3, None]) / 2
    centre[2] = BEND * np.exp(centre[2] - typical[2])
    sds = np.full((4, size), [[0.07], [0.04], [0.12 * BEND], [0.13]])
    start = {
        "peak_mean": (typical[1], 0.03),
        "peak_sd": (typical[1] - 1.8, 0.16),
        "width_mean": (BEND, 0.08 * BEND),
        "width_sd": (typical[2] - 1.2, 0.2),
        "lag_sd": (1.0, 0.3),
    }
    start |= {"partner_width_mean": start["width_mean"], "partner_width_sd": start["width_sd"]}
    if form.correlated:
        start["persistence"] = (0.0, 0.15)
    if form.pooled:
        start |= {"noise_mean": (typical[3], 0.08), "noise_slope": (0.5, 0.2)}
        start |= {"noise_sd": (-1.3, 0.2), "swell": (0.0, 0.1)}
    shared = np.array([start.get(name, (0.0, 1.0)) for name in SHARED])
    return Frame(centre, np.eye(4)[:, :, None] * sds, shared[:, 0], np.diag(shared[:, 1]))


def unwhiten(frame: Frame, white: Floats) -> tuple[Floats, Floats]:
    """The years' parameters (… × 4 × years) and the shared ones (… × shared)."""
    split = frame.years_centre.size
    by_year = white[..., :split].reshape(*white.shape[:-1], *frame.years_centre.shape)
    years = frame.years_centre + np.einsum("ijy,...jy->...iy", frame.years_root, by_year)
    return years, frame.shared_centre + white[..., split:] @ frame.shared_root.T


def refined(frame: Frame, white: Floats, real: Any) -> Frame:
    """The frame in which these draws (draws × size) would be standard normal."""
    years, shared = unwhiten(frame, white)

    def root(draws: Floats) -> Floats:
        covariance = np.cov(draws, rowvar=False)
        # A pilot's correlations are noisy, and more so among many parameters.
        doubt = draws.shape[1] / len(draws)
        covariance = (1 - doubt) * covariance + doubt * np.diag(np.diag(covariance))
        return np.asarray(np.linalg.cholesky(covariance + 1e-8 * np.eye(len(covariance))))

    roots = np.stack([root(years[:, :, year]) for year in range(years.shape[2])], axis=-1)
    return Frame(
        np.where(real, years.mean(axis=0), frame.years_centre),
        np.where(real, roots, frame.years_root),
        shared.mean(axis=0),
        root(shared),
    )
