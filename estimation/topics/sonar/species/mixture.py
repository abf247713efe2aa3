"""The species of the season's sonar targets."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from estimation.engine.bayesian.registry import Fitted, Model
from estimation.engine.bayesian.store import adopted
from estimation.engine.results import Results
from estimation.methods.arrays import Floats
from estimation.methods.length_means import LengthPriors
from estimation.methods.mixture import (
    SAMPLING,
    TETHERED_FISH,
    Calibration,
    Components,
    Mixture,
    fit_mixture,
)
from estimation.methods.sampling import Progress, Sampling, TooLittleData, part_of, worst
from estimation.methods.timing_doubt import TimingDoubt
from estimation.topics.sonar.loading import load_sonar
from estimation.topics.sonar.species import length_means
from estimation.topics.sonar.species import timing as species_timing
from estimation.web.wording import number
from fieldforms.models import Season
from fieldforms.species import species_name

FEWEST_TARGETS, FEWEST_PAIRS = 30, 5
BIN_MM = 20
# The fits with the timing curve moved are wanted only for their means.
MOVED_DRAWS, MOVED_KEPT = 250, 50


@dataclass(frozen=True)
class Inputs:
    species: tuple[str, ...]
    lengths: Floats
    # The timing curve, and each target's logit on it; then the same with no year left out.
    curves: list[Mapping[str, Any]]
    logits: list[Floats]
    priors: LengthPriors
    calibration: Calibration
    # About the first curve, and each target's day on it.
    doubt: TimingDoubt = field(default_factory=TimingDoubt)
    days: Floats | None = None


def prepare(results: Results, _: str) -> Inputs | None:
    season, data = results.season, load_sonar(results.season)
    pair, fish = length_means.species_pair(season), data.fish[~data.ruled_out[data.fish["day"]]]
    if not pair or not data.recorded.any():
        return None
    if len(fish) < FEWEST_TARGETS:
        raise TooLittleData(f"It needs {FEWEST_TARGETS} measured targets, and has {len(fish)}.")
    lengths, timing = (adopted(season, name) for name in MODEL.rests_on)
    if lengths is None or timing is None:
        fits = {"length means": lengths, "species timing": timing}
        missing = " and of ".join(title for title, found in fits.items() if found is None)
        raise TooLittleData(f"It first needs a usable fit of {missing}.")
    fitted = [group["species"] for group in lengths.output["groups"][::2]]
    if not list(pair) == fitted == timing.output["species"]:
        raise TooLittleData("It first needs length means and species timing for these species.")
    curves = [timing.output[n] for n in ("curve", "curve_with_all_years") if timing.output[n]]
    return Inputs(
        pair,
        fish["length"].astype(float),
        curves,
        [species_timing.logits(curve, data.dates)[fish["day"]] for curve in curves],
        length_means.priors_of(lengths.output),
        _calibration(season),
        species_timing.doubt_of(timing.output),
        species_timing.days_on(curves[0], data.dates)[fish["day"]],
    )


def _calibration(season: Season) -> Calibration:
    from estimation.topics.sonar.species.past_frames import tethered_pairs

    pairs = tethered_pairs(season.station)
    if pairs.empty:
        return TETHERED_FISH
    if len(pairs) < FEWEST_PAIRS or pairs.true_length.nunique() < 2:
        raise TooLittleData(f"It needs {FEWEST_PAIRS} tethered fish, of more than one length.")
    found = Calibration.of(pairs.true_length.to_numpy(), pairs.sonar_length.to_numpy())
    if found.residual_sd < 1:
        raise TooLittleData("The tethered fish's sonar lengths show no error. Check their file.")
    return found


def fit(inputs: Inputs, sampling: Sampling, progress: Progress) -> Fitted:
    parts = len(inputs.logits) + 2

    def fit_with(logits: Floats, how: Sampling, part: int) -> Mixture:
        step = part_of(progress, part, parts)
        return fit_mixture(inputs.lengths, logits, inputs.priors, inputs.calibration, how, step)

    fits = [fit_with(logits, sampling, part) for part, logits in enumerate(inputs.logits)]
    # The length curves follow the timing curve, which adds to its effect. So they are refitted.
    sd = inputs.doubt.misfit if inputs.days is None else inputs.doubt.sd(inputs.days)
    brief = replace(sampling, draws=min(sampling.draws, MOVED_DRAWS))
    moved = [
        fit_with(inputs.logits[0] - sd, brief, parts - 2),
        fit_with(inputs.logits[0] + sd, brief, parts - 1),
    ]
    output: dict[str, Any] = {
        "species": list(inputs.species),
        "targets": len(inputs.lengths),
        "curve": inputs.curves[0],
        "calibration": vars(inputs.calibration),
        "components": _stored(fits[0].components),
        "timing_doubt": vars(inputs.doubt),
        "moved": [_stored(_thinned(each.components)) for each in moved],
        "quantities": _quantities(inputs, fits[0]),
        "histogram": _histogram(inputs, fits[0].components),
    }
    for name, each in zip(("count_timing_lower", "count_timing_higher"), moved, strict=True):
        output["quantities"].append(_row(name, each.count, inputs.species[0]))
    if fits[1:]:
        output["quantities"].append(_row("count_with_all_years", fits[1].count, inputs.species[0]))
    return Fitted(output, worst(each.diagnostics for each in fits))


def _thinned(components: Components) -> Components:
    return components.every(max(len(components.mean) // MOVED_KEPT, 1))


def _stored(components: Components) -> dict[str, Any]:
    return {name: x.round(5).tolist() for name, x in vars(components).items()}


def _row(quantity: str, draws: Floats, species: str = "", sex: str = "") -> dict[str, Any]:
    lower, upper = np.quantile(draws, [0.025, 0.975]).tolist()
    names = {"quantity": quantity, "species": species or None, "sex": sex or None}
    return names | {"mean": draws.mean(), "sd": draws.std(), "lower": lower, "upper": upper}


def _quantities(inputs: Inputs, found: Mixture) -> list[dict[str, Any]]:
    draws = found.parameters
    counts = found.count, len(inputs.lengths) - found.count
    rows = [_row("count", counts[g], species) for g, species in enumerate(inputs.species)]
    rows += [_row(name, draws[name]) for name in ("intercept", "slope", "residual_sd")]
    for g, species in enumerate(inputs.species):
        rows.append(_row("male_share", draws["male_share"][:, g], species))
        for s, sex in enumerate(length_means.SEXES):
            for name in ("mean_length", "length_sd"):
                rows.append(_row(name, draws[name][:, 2 * g + s], species, sex))
    return rows


def _histogram(inputs: Inputs, components: Components) -> list[list[float]]:
    """Each bin's middle, its targets, and how many of each species the fit expects in it."""
    shortest, longest = inputs.lengths.min(), np.quantile(inputs.lengths, 0.999)
    edges = np.arange(shortest, longest + BIN_MM + 1, BIN_MM)
    middles, first = edges[:-1] + BIN_MM / 2, ((1 + np.tanh(inputs.logits[0] / 2)) / 2).sum()
    densities = np.exp(components.log_densities(middles)).mean(axis=0)
    expected = densities * BIN_MM * np.array([[first], [len(inputs.lengths) - first]])
    bins = np.column_stack([middles, np.histogram(inputs.lengths, edges)[0], *expected])
    return list(bins.round(3).tolist())


def components_of(output: Mapping[str, Any]) -> Components:
    return _read(output["components"])


def moved_components(output: Mapping[str, Any]) -> list[Components]:
    """With the timing curve an SD lower, then higher. A fit without them gives its own twice."""
    if "moved" in output:
        return [_read(each) for each in output["moved"]]
    return [_thinned(components_of(output))] * 2


def _read(stored: Mapping[str, Any]) -> Components:
    return Components(np.array(stored["mean"]), np.array(stored["sd"]), np.array(stored["weight"]))


def summary(output: Mapping[str, Any]) -> list[tuple[str, str]]:
    rows = {(row["quantity"], row["species"]): row for row in output["quantities"]}
    lines = [
        (
            species_name(species),
            f"{number(rows['count', species]['mean'])} of {number(output['targets'])} targets "
            f"(SD {number(rows['count', species]['sd'], 1)})",
        )
        for species in output["species"]
    ]
    if output.get("calibration") == vars(TETHERED_FISH):
        whose = "Burwen and Fleischman's 17 tethered fish, as used on the Chena; not this sonar's"
        lines.append(("Sonar length against true length", whose))
    first = output["species"][0]
    if lower := rows.get(("count_timing_lower", first)):
        fewer, more = lower["mean"], rows["count_timing_higher", first]["mean"]
        share = (more - fewer) / 2 / max(rows["count", first]["mean"], 1)
        lines.append(
            (
                "Doubt about timing",
                f"{number(fewer)} to {number(more)} {species_name(first)} with the curve one SD "
                f"lower or higher: a further SE of {share:.0%}",
            )
        )
    if every := rows.get(("count_with_all_years", first)):
        change = rows["count", first]["mean"] / max(every["mean"], 1) - 1
        lines.append(
            (
                "With no year left out",
                f"{number(every['mean'])} {species_name(first)}: leaving them out "
                f"{'raises' if change > 0 else 'lowers'} the count by {abs(change):.0%}",
            )
        )
    b0, b1, sd = (rows[name, None]["mean"] for name in ("intercept", "slope", "residual_sd"))
    line = f"{number(b0)} + {number(b1, 3)} × true, SD {number(sd)}"
    return [*lines, ("Sonar length (mm)", line)]


MODEL: Model[Inputs] = Model(
    "mixture",
    "Species mixture",
    "Tells the species of sonar targets by their lengths and dates. Its days take the place of "
    "the threshold's, and targets that arrive after a fit are told apart with that fit.",
    prepare,
    fit,
    SAMPLING,
    order=30,
    rests_on=("length_means", "species_timing"),
    settings=("species", "sonar_min_length", "sonar_banks"),
    chart="mixture",
    chart_hint="Bars are the measured targets. The black line, the sum of the two species, should "
    "follow them.",
    summary=summary,
    version=2,
)
