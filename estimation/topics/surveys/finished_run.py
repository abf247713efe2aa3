"""What other years need to know of this one: its measured escapement, and its daily pattern.

It says nothing of a tower run that is still on, so that each count does not recompute other years.
"""

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.abundance.offers import Offers
from estimation.topics.fish.loading import goal_size
from estimation.topics.passage.tables import DAILY
from estimation.topics.surveys.summaries import FinishedRun, FinishedRuns
from fieldforms.protocol.abundance import AbundanceSettings
from fieldforms.protocol.surveys import SurveySettings


def compute(context: Context) -> Output:
    season = context.season
    runs: FinishedRuns = {}
    adopted = AbundanceSettings.of(season).abundance
    for study in context.earlier["mark_recapture"].read(Offers).abundance:
        runs[study.species] = FinishedRun(
            "mark_recapture", study.estimate, study.variance, calibrate=not study.doubtful
        )
    daily = context.earlier["daily"]
    for run in daily.headlines:
        if run.running or run.minimum:
            continue
        days = daily.rows(DAILY, species=run.species)
        # A tower counts every size, so it cannot calibrate an index of large fish.
        comparable = goal_size(season, run.species) == "all"
        if run.species not in runs or (comparable and adopted != "mark_recapture"):
            runs[run.species] = FinishedRun(
                "tower", run.estimate, days[-1]["cumulative_variance"], calibrate=comparable
            )
        runs[run.species].days = {day["date"][5:]: day["estimate"] or 0 for day in days}
    for found in runs.values():
        found.calibrate &= SurveySettings.of(season).calibration_year and adopted != "survey"
    return Output(details=as_details(runs))


ANALYSIS = Analysis("finished_run", compute, reads=("daily", "mark_recapture"), order=60)
