"""A season's surveys, as the methods take them."""

import datetime
from typing import Any

from estimation.methods.trust.surveys import UsualPeak, faults_of
from estimation.topics.fish.loading import goal_size
from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.surveys import Survey
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.surveys import SurveySettings


def load_surveys(season: Season) -> dict[str, list[dict[str, Any]]]:
    """By species, in order of date. Each has its form's values, `site__code` and `faults`."""
    settings = SurveySettings.of(season)
    found: dict[str, list[dict[str, Any]]] = {}
    ordered = Survey.counting(season).order_by("species", "date", "entry_order")
    for survey in ordered.values("site__code", *Survey.form.fields):
        faults = faults_of(
            rating=survey["rating"],
            visibility=survey["visibility"],
            percent_counted=survey["percent_counted"],
            lowest_rating=settings.lowest_survey_rating,
            lowest_percent=settings.lowest_percent_counted,
        )
        found.setdefault(survey["species"], []).append({**survey, "faults": faults})
    return found


def index_sites(sites: list[Site]) -> list[str]:
    """The index tributaries; or, on a river that has none, its index sections."""
    for kind in (SiteKind.TRIBUTARY, SiteKind.SECTION):
        if codes := [site.code for site in sites if site.in_index and site.kind == kind]:
            return codes
    return []


def counted_size(season: Season, species: str) -> str:
    """The fish that a survey counts: all or large."""
    if species in SurveySettings.of(season).large_fish_species:
        return "large"
    return goal_size(season, species)


def set_peaks(season: Season) -> dict[str, UsualPeak]:
    """By species, the usual peak that the settings give."""
    settings = SurveySettings.of(season)
    if not (settings.survey_peak_from and settings.survey_peak_to):
        return {}
    first, last = (
        datetime.date.fromisoformat(f"{season.year}-{day}")
        for day in (settings.survey_peak_from, settings.survey_peak_to)
    )
    return {SeasonSettings.of(season).species[0]: UsualPeak.between(first, last)}
