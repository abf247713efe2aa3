"""A season's own surveys: peak counts, the river's index and boat surveys."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.survey_counts import (
    BoatSurvey,
    Count,
    SectionCount,
    boat_surveys,
    peak_counts,
    river_index,
)
from estimation.methods.trust.surveys import Visit, boat_doubts
from estimation.topics.abundance.offers import Offer
from estimation.topics.surveys.loading import index_sites, load_surveys, set_peaks
from estimation.topics.surveys.summaries import Index, Mile, SurveyCounts, TypedYear
from fieldforms.definitions import Values
from fieldforms.models import Season
from fieldforms.models.past_years import PastYear
from fieldforms.models.surveys import BoatSection, section_total, survey_total
from fieldforms.protocol.sampling import SamplingSettings

PEAKS = Table(
    "peak-counts",
    "Peak survey counts",
    "A row per species and tributary: its highest usable count.",
    (
        SPECIES,
        Column("site", "text", "Site", "The site's code.", filter=True),
        Column("name", "text", "Tributary", "The site's name."),
        Column("peak", "integer", "Peak count", "Empty without a usable survey.", "fish"),
        DATE,
        Column("surveys", "integer", "Surveys", "The usable surveys of the site."),
        Column("in_index", "boolean", "In the index", "Whether it is part of the river's index."),
    ),
)
BOAT = Table(
    "boat-surveys",
    "Boat surveys",
    "A row per species and survey: the minimum escapement.",
    (
        SPECIES,
        Column("survey", "integer", "Survey", "The survey's number."),
        Column("first_day", "date", "From", "Its first day."),
        Column("last_day", "date", "To", "Its last day."),
        Column("minimum", "integer", "Fish counted", "All sections, live and dead.", "fish"),
        Column("sections", "integer", "Miles counted", "The sections that have a count."),
        Column("missing", "text", "Miles missing", "The sections that have none."),
        Column("chosen", "boolean", "Used", "The highest survey is the minimum escapement."),
    ),
)
BOAT_BASIS = "Boat survey, live and dead"


def compute(context: Context) -> Output:
    peaks, indexes = _peaks(context.season)
    boats, miles, offers = _boats(context.season)
    typed = PastYear.counting(context.season).order_by("entry_order")
    details = SurveyCounts(
        offers,
        indexes,
        miles,
        [TypedYear(*year) for year in typed.values_list(*(f.name for f in fields(TypedYear)))],
        set_peaks(context.season) if indexes or offers else {},
    )
    return Output({PEAKS.name: peaks, BOAT.name: boats}, as_details(details))


def _peaks(season: Season) -> tuple[list[Row], dict[str, Index]]:
    surveys = load_surveys(season)
    sites = list(season.station.sites.all()) if surveys else []
    names, in_index = {site.code: site.name for site in sites}, index_sites(sites)
    rows, indexes = [], {}
    for species, own in surveys.items():
        visits = defaultdict(list)
        for survey in own:
            if survey["usable"] and (fish := survey_total(survey)) is not None:
                visits[survey["site__code"]].append(Visit(survey["date"], fish, survey["faults"]))
        peaks = peak_counts(
            Count(code, visit.date, visit.fish) for code in visits for visit in visits[code]
        )
        listed = {*in_index, *(survey["site__code"] for survey in own)}
        for code, name in names.items():
            if code not in listed:
                continue
            row: Row = {"species": species, "site": code, "name": name}
            if code in peaks:
                row |= {"peak": peaks[code].fish, "date": peaks[code].date}
            rows.append(row | {"surveys": len(visits.get(code, ())), "in_index": code in in_index})
        index = river_index(peaks, in_index)
        if index.count is not None:
            indexes[species] = Index(
                index.count,
                [names[code] for code in index.missing],
                {code: visits[code] for code in in_index if code in visits},
            )
    return rows, indexes


def _boats(season: Season) -> tuple[list[Row], dict[str, list[Mile]], list[Offer]]:
    sections = list(BoatSection.counting(season).values(*BoatSection.form.fields))
    rows, miles, offers = [], {}, []
    for species in sorted({section["species"] for section in sections}):
        own = [each for each in sections if each["species"] == species]
        counts = (
            SectionCount(each["survey_number"], each["date"], each["mile"], section_total(each))
            for each in own
        )
        surveys = boat_surveys(counts, SamplingSettings.of(season).boat_survey_miles)
        counted = (survey for survey in surveys if survey.sections)
        best = max(counted, key=lambda survey: survey.minimum or 0, default=None)
        rows += [
            {
                "species": species,
                "survey": survey.number,
                "chosen": survey is best,
                "first_day": survey.first_day,
                "last_day": survey.last_day,
                "minimum": survey.minimum,
                "sections": len(survey.sections),
                "missing": ", ".join(map(str, survey.missing)) or None,
            }
            for survey in surveys
        ]
        if best:
            every = sorted([*best.sections, *best.missing])
            miles[species] = [Mile(mile, best.sections.get(mile)) for mile in every]
            offers.append(_boat_offer(species, best, own))
    return rows, miles, offers


def _boat_offer(species: str, survey: BoatSurvey, sections: Sequence[Values]) -> Offer:
    poor = {
        each["mile"]
        for each in sections
        if each["visibility"] == "poor"
        and each["survey_number"] == survey.number
        and survey.first_day <= each["date"] <= survey.last_day
        and each["mile"] in survey.sections
    }
    doubts = boat_doubts(counted=len(survey.sections), missing=len(survey.missing), poor=len(poor))
    fish = survey.minimum or 0
    return Offer(
        species, "boat_survey", "all", fish, None, BOAT_BASIS, minimum=True, doubts=tuple(doubts)
    )


ANALYSIS = Analysis(
    "survey_counts",
    compute,
    (PEAKS, BOAT),
    inputs=("survey", "boat_section", "past_year"),
    order=60,
    version=2,
)
