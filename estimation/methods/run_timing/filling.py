"""From a year's posterior to its unobserved days. It needs no sampler, so it follows each save."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from estimation.methods.arrays import Floats, mirrored_normals
from estimation.methods.run_timing.forms import Form, shape, to_fish, to_scale
from estimation.methods.run_timing.runs import Run

PARAMETERS = ("amplitude", "peak", "width", "noise", "swell", "persistence")
# Run days start at 1. Earlier days get the curve's foot.
EARLIEST_DAY = 0.01
MOST_STORED = 2500


class Stray(NamedTuple):
    """How far a run may stray from its curve, beyond the first or the last observed day."""

    # The SD of the logarithm of the pace at which it follows the curve.
    pace: float
    # The scale of its drift from the curve, in residual SDs, `DRIFT_DAYS` days out.
    drift: float


# The curve's rising foot is steep, and cannot show an early pulse: a missed start needs more.
BEFORE, AFTER = Stray(pace=1.0, drift=0.8), Stray(pace=0.0, drift=0.55)
# The drift is Student's t, cut off so that the variance of its cube is steady.
DRIFT_DAYS, DRIFT_FREEDOM, MOST_DRIFT = 10, 4, 4.5


@dataclass(frozen=True)
class Curve:
    """Posterior draws of one year's curve: a row for each of `PARAMETERS`."""

    form: Form
    # The day number of run day 0.
    origin: int
    draws: Floats
    # Whether days beyond the observed ones may stray from it.
    strays: bool = False

    def height(self, days: Floats) -> Floats:
        """As a share of the amplitude. `days` is a column, or days × draws."""
        _, peak, width, *_ = self.draws
        run_days = np.maximum(days - self.origin, EARLIEST_DAY)
        return np.asarray(shape(self.form.curve, run_days, peak, width))

    def at(self, days: Sequence[int]) -> tuple[Floats, Floats]:
        """The trend and the residual SD on the model's scale, as days × draws."""
        amplitude, _, _, noise, swell, _ = self.draws
        height = self.height(np.asarray(days, float)[:, None])
        return amplitude * height, noise * np.exp(swell * (height - 0.5))

    def peak_days(self) -> Floats:
        """The day number of each draw's highest point."""
        _, peak, width, *_ = self.draws
        if self.form.curve == "log_logistic":
            peak = peak * (np.maximum(width - 1, 0) / (width + 1)) ** (1 / width)
        return np.asarray(self.origin + peak)

    def trend(self, days: Sequence[int]) -> Floats:
        """The curve's posterior median, in fish."""
        return to_fish(self.form.scale, np.median(self.at(days)[0], axis=1))


def draw_days(curve: Curve, observed: Run, wanted: Sequence[int], *, seed: int = 0) -> Floats:
    """Joint draws of the fish on the `wanted` days, in rising order, as days × draws.

    Residuals are a first-order autoregression, so each depends only on the day drawn or observed
    before it and on the next observed day. A day has its own random stream: counting one day
    leaves the others' draws as they were, but for what the count says about them.
    """
    known = sorted(observed.keys() - set(wanted))
    # Only the observed days that flank a gap bear on it.
    places = np.searchsorted(known, wanted)
    known = [known[i] for i in np.unique([places - 1, places]) if 0 <= i < len(known)]
    trend, sd = curve.at(known)
    values = to_scale(curve.form.scale, np.array([observed[day] for day in known], float))
    residuals = (values[:, None] - trend) / sd
    rho, size = curve.draws[-1], curve.draws.shape[1]
    drawn = np.zeros((len(wanted), size))
    for index, day in enumerate(wanted):
        after = int(np.searchsorted(known, day))
        behind = [(known[after - 1], residuals[after - 1])] if after else []
        behind += [(wanted[index - 1], drawn[index - 1])] if index else []
        neighbours = [max(behind, key=lambda pair: pair[0])] if behind else []
        neighbours += [(known[after], residuals[after])] if after < len(known) else []
        precision, pull = np.ones(size), np.zeros(size)
        for other, residual in neighbours if curve.form.correlated else ():
            link = rho ** abs(day - other)
            precision += link**2 / (1 - link**2)
            pull += link * residual / (1 - link**2)
        noise = mirrored_normals(size, np.random.default_rng([seed, day % 2**16]))
        drawn[index] = pull / precision + noise / np.sqrt(precision)
    trend, sd = curve.at(wanted)
    values = trend + sd * drawn
    if curve.strays and known:
        days = np.asarray(wanted, float)
        for end, (edge, stray) in enumerate(((known[0], BEFORE), (known[-1], AFTER))):
            beyond = days > edge if end else days < edge
            rng = np.random.default_rng([seed, 2**16 + end])
            values[beyond] += _straying(curve, days[beyond, None], edge, stray, rng)
    return to_fish(curve.form.scale, values)


def _straying(
    curve: Curve, days: Floats, edge: int, stray: Stray, rng: np.random.Generator
) -> Floats:
    """What the curve's shape may be wrong by, where no count holds it. A draw's days share it."""
    amplitude, _, _, noise, _, _ = curve.draws
    pace = np.exp(stray.pace * mirrored_normals(len(noise), rng))
    moved = curve.height(edge + (days - edge) * pace) - curve.height(days)
    drift = np.clip(rng.standard_t(DRIFT_FREEDOM, len(noise)), -MOST_DRIFT, MOST_DRIFT)
    reach = stray.drift * np.sqrt(np.abs(days - edge) / DRIFT_DAYS)
    return np.asarray(amplitude * moved + noise * reach * drift)


def day_estimates(form: Form, draws: Floats) -> Floats:
    """An estimate for each day, such that they add up to the form's estimate of their total."""
    medians = np.asarray(np.median(draws, axis=1))
    if form.total == "sum_of_medians" or not len(draws):
        return medians
    # A sum of skewed days exceeds the sum of their medians. Each day takes a share of the
    # difference in proportion to its spread, so that a day known to be empty stays empty.
    spread = np.quantile(draws, 0.84, axis=1) - medians
    excess = np.median(draws.sum(axis=0)) - medians.sum()
    if excess < 0 or spread.sum() == 0:
        return medians * (1 + excess / medians.sum()) if medians.sum() else medians
    return np.asarray(medians + excess * spread / spread.sum())


def encode(curve: Curve) -> dict[str, Any]:
    """As JSON, thinned, and small enough to read on each save."""
    step = -(-curve.draws.shape[1] // MOST_STORED)
    draws = base64.b64encode(curve.draws[:, ::step].astype("<f4").tobytes()).decode()
    return {
        "form": asdict(curve.form),
        "origin": curve.origin,
        "draws": draws,
        "strays": curve.strays,
    }


def decode(stored: Mapping[str, Any]) -> Curve:
    draws = np.frombuffer(base64.b64decode(stored["draws"]), "<f4").reshape(len(PARAMETERS), -1)
    form, strays = Form(**stored["form"]), stored.get("strays", False)
    return Curve(form, stored["origin"], draws.astype(float), strays)
