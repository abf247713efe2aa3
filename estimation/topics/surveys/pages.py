"""The surveys page, and what the dashboard shows of a river that is surveyed."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.topics.surveys.analysis import FACTOR, SERIES
from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.web.pages import Panel, add_panel, has_records, species_page
from estimation.web.wording import YEAR_SOURCES, spans
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need


def findings(results: Results, species: str) -> dict[str, Any]:
    series, boats = results.rows(SERIES, species=species), results.rows(BOAT, species=species)
    boats = [row | {"missing": row["missing"] and spans(row["missing"])} for row in boats]
    index = results.output("survey_counts").details.get("index", {}).get(species)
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


@season_page(Need.READ)
def surveys(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/surveys/page.html", findings)


is_surveyed = has_records("survey", "boat_section", "past_year")
season_urls = [path("surveys/", surveys, name="surveys")]
add_tab(Tab(Section.ESTIMATES, "Surveys", "surveys", order=50, shown=is_surveyed))
add_panel(Panel("estimation/topics/surveys/panel.html", summary, order=45))
