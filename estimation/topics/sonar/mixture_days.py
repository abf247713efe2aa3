"""Sonar days by species, from the adopted mixture fit and the targets as they stand now."""

from dataclasses import replace

import numpy as np

from estimation.engine.bayesian.registry import fit_input
from estimation.engine.bayesian.store import adopted
from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.apportioning import Apportioned, Targets, apportion
from estimation.methods.arrays import Booleans, Floats
from estimation.methods.daily import Candidate, Method
from estimation.methods.expansion import expand
from estimation.methods.missing_hours import SamplingError, sampling_error
from estimation.methods.mixture import Components
from estimation.methods.sonar import across_banks
from estimation.methods.timing_doubt import TimingDoubt
from estimation.models import Fit
from estimation.topics.passage.sources import FEEDS
from estimation.topics.sonar.analysis import ExpandedBlocks, complete_shifts
from estimation.topics.sonar.loading import NO_BLOCK, SONAR_INPUTS, SonarData, load_sonar
from estimation.topics.sonar.species.length_means import species_pair
from estimation.topics.sonar.species.mixture import components_of, moved_components
from estimation.topics.sonar.species.timing import days_on, logits
from fieldforms.models import Season
from fieldforms.protocol.fitting import FitSettings
from fieldforms.protocol.sonar import SonarSettings
from fieldforms.protocol.tower import TowerSettings

MIXTURE_DAYS = Table(
    "mixture-days",
    "Sonar by species and day",
    "The mixture's counts, expanded, with the three terms of their variance.",
    (
        DATE,
        SPECIES,
        Column("count", "number", "Counted", "Net targets given to the species.", "fish"),
        Column("periods", "integer", "Blocks", "Blocks that every bank has."),
        Column("complete_shifts", "integer", "Complete shifts", "Shifts with enough blocks."),
        Column("estimate", "number", "Estimate", "The complete shifts, expanded.", "fish"),
        Column("between_shifts", "number", "Between shifts", "Variance's first term.", "fish²"),
        Column("within_shifts", "number", "Within shifts", "Variance's second term.", "fish²"),
        Column("apportionment", "number", "Apportionment", "Doubt about the species.", "fish²"),
        Column("variance", "number", "Variance", "Empty under two complete shifts.", "fish²"),
        Column("fit", "integer", "Fit", "The fit's number in the fits table."),
        Column(
            "timing_se",
            "number",
            "Timing SE",
            "Doubt about the timing curve. It is not in the variance, and adds up over days.",
            "fish",
        ),
    ),
)


def compute(context: Context) -> Output:
    season, fit = context.season, adopted(context.season, "mixture")
    if fit is None or fit.output["species"] != list(species_pair(season)):
        return Output()
    data = load_sonar(season)
    if not data.usable.any():
        return Output()
    targets, rows = _targets(data, fit), []
    found, timing_se = _apportioned(season, data, fit, targets), _timing_se(data, fit, targets)
    details = ExpandedBlocks()
    for g, species in enumerate(fit.output["species"]):
        offered = _offered(season, data, found, first=g == 0)
        details.shifts[species] = complete_shifts(data, found.species[g])
        error = sampling_error(found.counts[g], found.species[g], data.design)
        for d in np.flatnonzero(data.usable.any(axis=(1, 2))).tolist():
            row = _row(found, g, d) | {"timing_se": timing_se[d]}
            rows.append(row | {"date": data.dates[d], "species": species, "fit": fit.pk})
            if row["complete_shifts"]:
                day = {data.dates[d]: _candidate(row, error, d)}
                details.add(species, {Method.SONAR_MIXTURE: day}, used=bool(offered[d]))
                if offered[d]:
                    details.counted.append(data.dates[d])
    return Output(
        {MIXTURE_DAYS.name: sorted(rows, key=lambda row: row["date"])}, as_details(details)
    )


def _candidate(row: Row, error: SamplingError, d: int) -> Candidate:
    """The plan's variance, and beside it the errors of missing hours and of species timing."""
    return Candidate(
        float(row["estimate"]),
        float(row["variance"]) if np.isfinite(row["variance"]) else None,
        shared_se=float(np.hypot(error.shared_se[d], row["timing_se"])),
        full_variance=float(error.variance[d] + row["apportionment"]),
    )


def _targets(data: SonarData, fit: Fit) -> Targets:
    fish = data.fish[data.fish["hour"] != NO_BLOCK]
    fish = fish[data.usable[fish["day"], fish["hour"], fish["block"]]]
    logit = logits(fit.output["curve"], data.dates)[fish["day"]]
    return Targets(
        fish["length"], logit, fish["direction"], fish["day"], fish["hour"], fish["block"]
    )


def _timing_se(data: SonarData, fit: Fit, targets: Targets) -> Floats:
    """By day: half the change in its estimate between a timing curve an SD lower and one higher."""
    doubt = TimingDoubt(**fit.output.get("timing_doubt", {}))
    sd = doubt.sd(days_on(fit.output["curve"], data.dates))[targets.day]

    def estimates(components: Components, logit: Floats) -> Floats:
        moved = replace(targets, logit=logit)
        return apportion(components, moved, data.usable, data.design).species[0].estimate

    lower, higher = moved_components(fit.output)
    change = estimates(higher, targets.logit + sd) - estimates(lower, targets.logit - sd)
    return np.abs(change) / 2


def _apportioned(season: Season, data: SonarData, fit: Fit, targets: Targets) -> Apportioned:
    return apportion(
        components_of(fit.output),
        targets,
        data.usable,
        data.design,
        medians=FitSettings.of(season).mixture_period_count == "median",
        seed=fit.sampling["seed"],
    )


def _offered(season: Season, data: SonarData, found: Apportioned, *, first: bool) -> Booleans:
    """By day: the daily table may use it without being told to."""
    settings, expansion = SonarSettings.of(season), found.species[0]
    offered = np.full(len(data.dates), settings.use_sonar)
    if TowerSettings.of(season).one_shift_days != "expand":
        offered &= np.isfinite(expansion.variance)
    if first or settings.sonar_small_fish == "second":
        # Hand counts have no lengths. Where they cover more of the day, the threshold keeps it.
        by_hand = data.hand_large if first else data.hand_small
        counted = expand(across_banks(np.where(data.recorded, 0, by_hand)), data.design)
        offered &= expansion.complete_shifts >= counted.complete_shifts
    return offered


def _row(found: Apportioned, species: int, d: int) -> Row:
    expansion = found.species[species]
    terms = ("complete_shifts", "estimate", "between_shifts", "within_shifts")
    return {name: getattr(expansion, name)[d] for name in terms} | {
        "count": expansion.shift_count[d].sum(),
        "periods": expansion.shift_periods[d].sum(),
        "apportionment": found.apportionment[d],
        "variance": expansion.variance[d] + found.apportionment[d],  # eq. 46
    }


ANALYSIS = Analysis(
    "sonar_mixture",
    compute,
    (MIXTURE_DAYS,),
    inputs=(*SONAR_INPUTS, "sonar_count", fit_input("mixture")),
    feeds=FEEDS,
    order=16,
    version=2,
)
