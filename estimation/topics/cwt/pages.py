"""The page of coded wire tags."""

from collections import Counter
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.cwt.analysis import BROODS, HEADS, RETURNS
from estimation.web.pages import has_records, species_page
from fieldforms.access import Access, season_page
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.protocol.objectives import ObjectiveSettings
from fieldforms.roles import Need


def findings(results: Results, species: str) -> dict[str, Any]:
    heads, broods = results.rows(HEADS, species=species), results.rows(BROODS, species=species)
    origins = Counter(head["origin"] for head in heads)
    return {
        "broods": [
            brood | {"rows": results.rows(RETURNS, species=species, brood_year=brood["brood_year"])}
            for brood in reversed(broods)
        ],
        "estimated": any(brood["theta"] is not None for brood in broods),
        "objective": ObjectiveSettings.of(results.season).theta_cv_objective,
        "heads": len(heads),
        "origins": {
            name: origins[name] for name in ("valid", "no_valid_tag", "pending", "unlisted")
        },
        "strays": [head for head in heads if head["origin"] in ("stray", "unlisted")],
        "unaged": results.output("cwt").details.get("unaged", {}).get(species),
        **_ages([head for head in heads if head["tag_age"] is not None and head["scale_age"]]),
    }


def _ages(heads: list[Row]) -> dict[str, Any]:
    pairs = Counter((head["tag_age"], head["scale_age"]) for head in heads)
    ages = sorted({age for pair in pairs for age in pair})
    misread = [head for head in heads if head["tag_age"] != head["scale_age"]]
    return {
        "ages": ages,
        "age_table": [(tag, [(pairs[tag, scale], tag == scale) for scale in ages]) for tag in ages],
        "compared": len(heads),
        "agreement": 1 - len(misread) / len(heads) if heads else None,
        "misread": misread,
    }


@season_page(Need.READ)
def cwt(request: HttpRequest, access: Access) -> HttpResponse:
    return species_page(request, access, "estimation/topics/cwt/page.html", findings)


is_tagged = has_records("cwt_head", "cwt_release", "cwt_summary", "cwt_sample")
season_urls = [path("cwt/", cwt, name="cwt")]
add_tab(Tab(Section.ESTIMATES, "Coded wire tags", "cwt", order=60, shown=is_tagged))
