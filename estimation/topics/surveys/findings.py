"""What pages and reports say of a river that is surveyed."""

from typing import Any

from estimation.engine.results import Results
from estimation.topics.surveys.analysis import FACTOR, SERIES
from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.topics.surveys.summaries import SurveyCounts
from estimation.web.pages import has_records
from estimation.web.wording import YEAR_SOURCES, spans


def findings(results: Results, species: str) -> dict[str, Any]:
    series, boats = results.rows(SERIES, species=species), results.rows(BOAT, species=species)
    boats = [row | {"missing": row["missing"] and spans(row["missing"])} for row in boats]
    index = results.output("survey_counts").read(SurveyCounts).index.get(species)
    return {
        "series": [row | {"how": YEAR_SOURCES.get(row["source"], "")} for row in reversed(series)],
        "estimated": any(row["estimate"] is not None for row in series),
        "calibrated": any(row["annual_factor"] is not None for row in series),
        "year": next((row for row in series if row["year"] == results.season.year), None),
        "factor": next(iter(results.rows(FACTOR, species=species)), None),
        "index": index,
        "peaks": results.rows(PEAKS, species=species),
        "boats": boats,
        "boat": next((row for row in boats if row["chosen"]), None),
    }


def summary(results: Results, species: str) -> dict[str, Any] | None:
    if not is_surveyed(results.season):
        return None
    found = findings(results, species)
    return found if found["index"] or found["boat"] or found["year"] else None


is_surveyed = has_records("survey", "boat_section", "past_year")
