"""A station's years side by side, from its seasons and from the past years typed in."""

from collections import defaultdict
from dataclasses import dataclass

from estimation.engine.registry import Context
from estimation.methods.estimates import Estimate
from estimation.topics.surveys.summaries import FinishedRuns, SurveyCounts

# An analysis that calls `station_years` names these in `reads` and in `across`.
SOURCES = ("survey_counts", "finished_run")


@dataclass
class Year:
    index: int | None = None
    complete: bool = False
    boat: int | None = None
    # Measured by other means than a survey, and how.
    escapement: Estimate | None = None
    source: str | None = None
    calibrate: bool = True


def station_years(context: Context) -> dict[str, dict[int, Year]]:
    """By species and year. What was typed in stands over a season's own figure."""
    years: dict[str, dict[int, Year]] = defaultdict(lambda: defaultdict(Year))
    for number, output in context.every_year("finished_run").items():
        for species, run in output.read(FinishedRuns).items():
            year = years[species][number]
            year.escapement = Estimate(run.estimate, run.variance)
            year.source, year.calibrate = run.source, run.calibrate
    surveys = context.every_year("survey_counts")
    for number, output in surveys.items():
        for species, index in output.read(SurveyCounts).index.items():
            year = years[species][number]
            year.index, year.complete = index.count, not index.missing
        for boat in output.read(SurveyCounts).abundance:
            years[boat.species][number].boat = round(boat.estimate)
    for output in surveys.values():
        for typed in output.read(SurveyCounts).past_years:
            year = years[typed.species][typed.year]
            if typed.index_count is not None:
                year.index, year.complete = typed.index_count, typed.index_complete
            if typed.escapement is not None:
                se = typed.escapement_se or 0
                year.escapement = Estimate(typed.escapement, se**2)
                year.source, year.calibrate = "estimated" if se else "known", True
            year.calibrate &= typed.calibrate
    return {species: dict(sorted(own.items())) for species, own in sorted(years.items())}
