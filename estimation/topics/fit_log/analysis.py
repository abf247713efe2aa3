"""The record of the season's fits, and the sonar models' results, as tables."""

import json
from collections.abc import Iterator

from estimation.engine.bayesian.registry import ANY_FIT
from estimation.engine.bayesian.status import statuses
from estimation.engine.bayesian.store import adopted
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.models import Fit
from fieldforms.models import Season

FIT = Column("fit", "integer", "Fit", "The fit's number in the fits table.")
SEX = Column("sex", "text", "Sex", "male or female.", filter=True)
FITS = Table(
    "fits",
    "Model fits",
    "Every attempt to fit a Bayesian model, with its settings and diagnostics.",
    (
        Column("fit", "integer", "Fit", "Its number."),
        Column("model", "text", "Model", "The model's name.", filter=True),
        Column("species", "text", "Species", "For a model fitted by species.", filter=True),
        Column("state", "text", "State", f"One of {', '.join(Fit.State.values)}.", filter=True),
        Column("in_use", "boolean", "In use", "The estimates rest on it.", filter=True),
        Column("stale", "boolean", "Stale", "Its inputs have changed. Only for a fit in use."),
        Column("started_at", "text", "Started", "In UTC."),
        Column("seconds", "number", "Duration", "With compilation.", "s"),
        Column("revision", "integer", "Revision", "The season's, when the inputs were read."),
        Column("seed", "integer", "Seed", "Of the random numbers."),
        Column("chains", "integer", "Chains", "Run side by side."),
        Column("warmup", "integer", "Warm-up", "Steps thrown away, per chain."),
        Column("draws", "integer", "Draws", "Kept, per chain."),
        Column("r_hat", "number", "R-hat", "The largest among the reported quantities."),
        Column("ess", "number", "ESS", "Their smallest bulk effective sample size."),
        Column("divergences", "integer", "Divergences", "Draws at which the sampler diverged."),
        Column("settings", "text", "Settings", "Those that bear on the model, as JSON."),
        Column("message", "text", "Message", "What was wrong, if anything."),
        Column("accepted_by", "text", "Accepted by", "Who used it although it had not converged."),
        Column("accepted_because", "text", "Reason", "Why."),
    ),
)
LENGTH_MEANS = Table(
    "length-means",
    "Length means",
    "The season's mean length by species and sex, from the hierarchical model.",
    (
        SPECIES,
        SEX,
        Column("fish", "integer", "Fish", "Measured this year."),
        Column("mean", "number", "Mean", "This year's posterior mean.", "mm"),
        Column("mean_se", "number", "SE", "Its posterior SD.", "mm"),
        Column("sd", "number", "SD", "Of fish within a year.", "mm"),
        Column("sd_se", "number", "SE of the SD", "Its posterior SD.", "mm"),
        Column("all_years_mean", "number", "Mean of all years", "Of the yearly means.", "mm"),
        Column("between_years_sd", "number", "SD between years", "Of the yearly means.", "mm"),
        FIT,
    ),
)
SPECIES_TIMING = Table(
    "species-timing",
    "Species timing",
    "By year, the logit of the first species' share as a line in days from the reference day.",
    (
        Column("year", "integer", "Year", "The last is the season's own.", filter=True),
        Column("reference_day", "integer", "Reference day", "As a day of the year."),
        Column("intercept", "number", "Intercept", "Posterior median."),
        Column("intercept_sd", "number", "SD of the intercept", "Posterior SD."),
        Column("slope", "number", "Slope", "Posterior median, per day."),
        Column("slope_sd", "number", "SD of the slope", "Posterior SD."),
        Column("fish", "integer", "Fish", "Counted that year, of both species."),
        Column("excluded", "boolean", "Left out", "Its counts were not used.", filter=True),
        FIT,
    ),
)
MIXTURE = Table(
    "mixture",
    "Species mixture",
    "The mixture's count of targets by species, and its parameters.",
    (
        Column(
            "quantity",
            "text",
            "Quantity",
            "count; count_with_all_years, if some are left out of species timing; "
            "count_timing_lower and count_timing_higher, with that curve moved an SD; "
            "the intercept, "
            "slope and residual_sd of sonar length on true length; male_share; mean_length; "
            "length_sd. Lengths are in mm.",
            filter=True,
        ),
        SPECIES,
        SEX,
        Column("mean", "number", "Mean", "Posterior mean."),
        Column("sd", "number", "SD", "Posterior SD."),
        Column("lower", "number", "Lower", "Lower end of the 95% credible interval."),
        Column("upper", "number", "Upper", "Upper end of the 95% credible interval."),
        FIT,
    ),
)
# Each table's model, and where its rows are in the fit's output.
PUBLISHED = (
    (LENGTH_MEANS, "length_means", "groups"),
    (SPECIES_TIMING, "species_timing", "years"),
    (MIXTURE, "mixture", "quantities"),
)


def compute(context: Context) -> Output:
    if ANY_FIT not in context.season.input_revisions:
        return Output()
    tables = {FITS.name: sorted(_fit_rows(context.season), key=lambda row: row["fit"])}
    for table, model, part in PUBLISHED:
        if fit := adopted(context.season, model):
            rows = ({name: row.get(name) for name in table.names} for row in fit.output[part])
            tables[table.name] = [row | {"fit": fit.pk} for row in rows]
    return Output(tables)


def _fit_rows(season: Season) -> Iterator[Row]:
    for status in statuses(season):
        for fit in status.fits:
            yield {
                "model": fit.model,
                "state": fit.state,
                "seconds": fit.seconds,
                "revision": fit.revision,
                "r_hat": fit.r_hat,
                "ess": fit.ess,
                "divergences": fit.divergences,
                "species": fit.species or None,
                "message": fit.message or None,
                "accepted_by": fit.accepted_by or None,
                "accepted_because": fit.accepted_because or None,
                "seed": fit.sampling.get("seed"),
                "chains": fit.sampling.get("chains"),
                "warmup": fit.sampling.get("warmup"),
                "draws": fit.sampling.get("draws"),
                "fit": fit.pk,
                "in_use": fit == status.in_use,
                "stale": status.stale if fit == status.in_use else None,
                "started_at": fit.started_at.isoformat(timespec="seconds"),
                "settings": json.dumps(fit.settings, sort_keys=True),
            }


ANALYSIS = Analysis(
    "fits", compute, (FITS, LENGTH_MEANS, SPECIES_TIMING, MIXTURE), inputs=(ANY_FIT,), order=80
)
