"""What other years need to know of this one: its measured escapement, and its daily pattern.

It says nothing of a tower run that is still on, so that each count does not recompute other years.
"""

from typing import Any

from estimation.analyses.daily import DAILY
from estimation.registry import Analysis, Context, Output
from fieldforms.protocol.surveys import SurveySettings


def compute(context: Context) -> Output:
    runs: dict[str, dict[str, Any]] = {}
    for study in context.earlier.get("mark_recapture", Output()).details.get("abundance", ()):
        found = {"estimate": study["estimate"], "variance": study["variance"]}
        runs[study["species"]] = found | {"source": "mark_recapture"}
    daily = context.earlier["daily"]
    for run in daily.headlines:
        if not (run.running or run.minimum):
            days = daily.rows(DAILY, species=run.species)
            runs[run.species] = {
                "source": "tower",
                "estimate": run.estimate,
                "variance": days[-1]["cumulative_variance"],
                "days": {day["date"][5:]: day["estimate"] or 0 for day in days},
            }
    calibrate = SurveySettings.of(context.season).calibration_year
    return Output(details={name: run | {"calibrate": calibrate} for name, run in runs.items()})


ANALYSIS = Analysis("finished_run", compute, reads=("daily", "mark_recapture"), order=60)
