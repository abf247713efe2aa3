"""The run-timing model, fitted to a season's observed days and the years before it."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimation.engine.bayesian.registry import Fitted, Model
from estimation.engine.results import Results
from estimation.methods.run_timing.filling import decode, encode
from estimation.methods.run_timing.forms import Form
from estimation.methods.run_timing.posterior import SAMPLING, fit_runs, reported, since, usual_days
from estimation.methods.run_timing.runs import (
    LEAST_DAYS,
    LEAST_PAST_YEARS,
    Run,
    date_of,
    day_number,
)
from estimation.methods.sampling import Progress, Sampling, TooLittleData
from estimation.topics.history.runs import SWITCHES, form_of, own_run, runs_before
from estimation.web.wording import short_date
from fieldforms.protocol.run_timing import RunTimingSettings
from fieldforms.services.partners import partner_of


@dataclass(frozen=True)
class Inputs:
    form: Form
    year: int
    runs: dict[int, Run]
    partner: dict[int, Run]
    day_one: int | None


def prepare(results: Results, species: str) -> Inputs | None:
    season, settings = results.season, RunTimingSettings.of(results.season)
    form, own = form_of(season), own_run(results.output("kept_days"), species, season.year)
    if form is None or not own:
        return None
    chosen = settings.run_timing_day_one
    day_one = day_number(chosen, season.year) if chosen else None
    earlier = runs_before(season.station, season.year).get(species, {})
    runs = since({**earlier, season.year: own}, day_one)
    if (years := len(runs.keys() - {season.year})) < LEAST_PAST_YEARS:
        raise TooLittleData(
            f"It needs the daily counts of {LEAST_PAST_YEARS} earlier years, and this station has "
            f"{years or 'none'}. Import its history."
        )
    if season.year not in runs:
        raise TooLittleData(f"It needs {LEAST_DAYS} observed days this season, and some fish.")
    partner: dict[int, Run] = {}
    if settings.run_timing_partner:
        if (station := partner_of(season)) is None:
            raise TooLittleData("It is set to share timing with a partner, but none is named.")
        partner = since(runs_before(station, season.year + 1).get(species, {}), day_one)
    return Inputs(form, season.year, runs, partner, day_one)


def fit(inputs: Inputs, sampling: Sampling, progress: Progress) -> Fitted:
    found = fit_runs(
        inputs.form,
        inputs.runs,
        partner=inputs.partner,
        day_one=inputs.day_one,
        sampling=sampling,
        progress=progress,
    )
    curve, own = found.curves[inputs.year], inputs.runs[inputs.year]
    days = usual_days(inputs.runs, inputs.year)
    output = encode(curve) | {
        "year": inputs.year,
        "days": [days[0], days[-1]],
        "observed": [list(pair) for pair in own.items()],
        "years": list(inputs.runs),
        "past": encode(found.other_years(inputs.year)),
        "partner_years": list(inputs.partner),
    }
    return Fitted(output, found.posterior.diagnose(reported(curve, inputs.runs, inputs.year)))


def summary(output: Mapping[str, Any]) -> list[tuple[str, str]]:
    curve, years = decode(output), output["years"]
    peaks = curve.peak_days()

    def when(share: float) -> datetime.date:
        return date_of(round(np.quantile(peaks, share)), output["year"])

    early, middle, late = (short_date(when(share)) for share in (0.025, 0.5, 0.975))
    form = curve.form
    facts = [
        ("Peak of the curve", f"{middle} ({early} to {late})"),
        ("Years", f"{len(years)}, from {years[0]}"),
        ("Form", f"{form.curve} curve, {form.scale} scale".replace("_", " ")),
    ]
    if form.correlated:
        facts.append(("Day-to-day correlation", f"{np.median(curve.draws[-1]):.2f}"))
    if output["partner_years"]:
        facts.append(("Partner's years", str(len(output["partner_years"]))))
    return facts


MODEL = Model(
    "run_timing",
    "Run timing",
    "Fills the days that neither tower, sonar nor a moving average does, from this year's curve "
    "and the timing of earlier years.",
    prepare,
    fit,
    SAMPLING,
    by_species=True,
    order=40,
    rests_on=("mixture",),
    settings=(
        "gap_model",
        "one_shift_days",
        "use_sonar",
        *(f"run_timing_{name}" for name in SWITCHES),
        "run_timing_partner",
        "run_timing_day_one",
    ),
    chart="run-timing",
    chart_hint="Observed days should scatter about the curve. Bars are other days' 95% intervals.",
    summary=summary,
    version=2,
)
