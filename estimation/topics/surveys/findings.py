"""What pages and reports say of a river that is surveyed."""

from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.trust.judgement import Trust
from estimation.topics.abundance.offers import Offers
from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.topics.surveys.summaries import SurveyCounts
from estimation.topics.surveys.tables import FACTOR, SERIES
from estimation.web.pages import has_records
from estimation.web.wording import TRUST_LABELS, spans


def findings(results: Results, species: str) -> dict[str, Any]:
    series, boats = results.rows(SERIES, species=species), results.rows(BOAT, species=species)
    boats = [row | {"missing": row["missing"] and spans(row["missing"])} for row in boats]
    index = results.output("survey_counts").read(SurveyCounts).index.get(species)
    offers = results.output("surveys").read(Offers).abundance
    return {
        "expanded": next((o for o in offers if (o.species, o.source) == (species, "survey")), None),
        "series": series[::-1],
        "doubts": [(row["year"], _doubts(row)) for row in series[::-1] if _doubts(row)],
        "estimated": any(row["estimate"] is not None for row in series),
        "calibrated": any(row["annual_factor"] is not None for row in series),
        "year": next((row for row in series if row["year"] == results.season.year), None),
        "factor": next(iter(results.rows(FACTOR, species=species)), None),
        "index": index,
        "peaks": results.rows(PEAKS, species=species),
        "boats": boats,
        "boat": next((row for row in boats if row["chosen"]), None),
    }


def mark_of(row: Row) -> str:
    """A year's mark, if it has one. A season finalized by the first release has only `minimum`."""
    if row["trust"] == Trust.UNRELIABLE:
        return TRUST_LABELS[Trust.UNRELIABLE]
    return TRUST_LABELS[Trust.MINIMUM] if row["minimum"] else ""


def _doubts(row: Row) -> str:
    """Why a year's total or its index is marked. Every boat survey is, which needs no listing."""
    total = "" if row["source"] == "boat_survey" else row["trust_reason"] or ""
    index = row["index_reason"] or ""
    return total if index in total else f"{total} {index}".strip()


def summary(results: Results, species: str) -> dict[str, Any] | None:
    if not is_surveyed(results.season):
        return None
    found = findings(results, species)
    return found if found["index"] or found["boat"] or found["year"] else None


is_surveyed = has_records("survey", "boat_section", "past_year")
