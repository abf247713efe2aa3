"""What other years need to know of this one: its measured escapement, and its daily pattern.

It says nothing of a tower run that is still on, so that each count does not recompute other years.
"""

from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.fish.loading import goal_size
from estimation.topics.passage.analysis import DAILY
from fieldforms.protocol.abundance import AbundanceSettings
from fieldforms.protocol.surveys import SurveySettings


def compute(context: Context) -> Output:
    season, runs = context.season, {}
    adopted = AbundanceSettings.of(season).abundance
    for study in context.earlier["mark_recapture"].details.get("abundance", ()):
        runs[study["species"]] = {
            "source": "mark_recapture",
            "estimate": study["estimate"],
            "variance": study["variance"],
            "calibrate": not study.get("doubtful"),
        }
    daily = context.earlier["daily"]
    for run in daily.headlines:
        if run.running or run.minimum:
            continue
        days = daily.rows(DAILY, species=run.species)
        # A tower counts every size, so it cannot calibrate an index of large fish.
        comparable = goal_size(season, run.species) == "all"
        if run.species not in runs or (comparable and adopted != "mark_recapture"):
            runs[run.species] = {
                "source": "tower",
                "estimate": run.estimate,
                "variance": days[-1]["cumulative_variance"],
                "calibrate": comparable,
            }
        runs[run.species]["days"] = {day["date"][5:]: day["estimate"] or 0 for day in days}
    for found in runs.values():
        found["calibrate"] &= SurveySettings.of(season).calibration_year and adopted != "survey"
    return Output(details=runs)


ANALYSIS = Analysis("finished_run", compute, reads=("daily", "mark_recapture"), order=60)
