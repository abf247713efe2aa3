"""What pages and reports say of the area under the curve."""

from typing import Any

from estimation.engine.results import Results
from estimation.topics.area_under_curve.tables import AREAS, TOTALS
from estimation.web.pages import has_records
from estimation.web.wording import number

# With no stream life set, fewer surveys of a site are more likely meant as peak counts.
SURVEYS_FOR_A_CURVE = 4
is_surveyed = has_records("survey")


def findings(results: Results, species: str) -> dict[str, Any]:
    sites = results.rows(AREAS, species=species)
    remarks = {
        row["site"]: " ".join(filter(None, (row["trust_reason"], row["note"]))) for row in sites
    }
    return {
        "sites": sites,
        "total": next(iter(results.rows(TOTALS, species=species)), None),
        "remarks": [(row["name"], remarks[row["site"]]) for row in sites if remarks[row["site"]]],
        "stream_life": _range([row["stream_life"] for row in sites], 1),
        "efficiency": _range([row["observer_efficiency"] for row in sites], 2),
    }


def _range(values: list[float | None], places: int) -> str:
    given = [value for value in values if value is not None]
    ends = (min(given), max(given)) if given else ()
    return " to ".join(dict.fromkeys(number(end, places) for end in ends))


def summary(results: Results, species: str) -> dict[str, Any] | None:
    """The findings, where the season's surveys seem meant for a curve."""
    if not is_surveyed(results.season):
        return None
    found = findings(results, species)
    meant = any(
        row["estimate"] is not None or row["surveys"] >= SURVEYS_FOR_A_CURVE
        for row in found["sites"]
    )
    return found if meant else None
