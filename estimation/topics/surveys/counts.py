"""A season's own surveys: peak counts, the river's index and boat surveys."""

from collections import Counter
from dataclasses import fields

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.methods.survey_counts import (
    Count,
    SectionCount,
    boat_surveys,
    peak_counts,
    river_index,
)
from estimation.topics.abundance.offers import Offer
from estimation.topics.surveys.summaries import Index, Mile, SurveyCounts, TypedYear
from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.past_years import PastYear
from fieldforms.models.surveys import BoatSection, Survey, section_total, survey_total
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
    boats, miles = _boats(context.season)
    best = [row for row in boats if row["chosen"]]
    typed = PastYear.counting(context.season).order_by("entry_order")
    details = SurveyCounts(
        [
            Offer(
                row["species"], "boat_survey", "all", row["minimum"], None, BOAT_BASIS, minimum=True
            )
            for row in best
        ],
        indexes,
        miles,
        [TypedYear(*year) for year in typed.values_list(*(f.name for f in fields(TypedYear)))],
    )
    return Output(
        {PEAKS.name: peaks, BOAT.name: boats},
        as_details(details),
        [Headline(r["species"], r["minimum"], BOAT_BASIS, minimum=True, priority=20) for r in best],
    )


def _index_sites(sites: list[Site]) -> list[str]:
    """The index tributaries; or, on a river that has none, its index sections."""
    for kind in (SiteKind.TRIBUTARY, SiteKind.SECTION):
        if codes := [site.code for site in sites if site.in_index and site.kind == kind]:
            return codes
    return []


def _peaks(season: Season) -> tuple[list[Row], dict[str, Index]]:
    surveys = list(Survey.counting(season).values("site__code", *Survey.form.fields))
    sites = list(season.station.sites.all()) if surveys else []
    names, in_index = {site.code: site.name for site in sites}, _index_sites(sites)
    rows, indexes = [], {}
    for species in sorted({survey["species"] for survey in surveys}):
        own = [survey for survey in surveys if survey["species"] == species]
        counts = [
            Count(survey["site__code"], survey["date"], fish)
            for survey in own
            if survey["usable"] and (fish := survey_total(survey)) is not None
        ]
        peaks, visits = peak_counts(counts), Counter(count.site for count in counts)
        listed = {*in_index, *(survey["site__code"] for survey in own)}
        for code in filter(listed.__contains__, names):
            row: Row = {"species": species, "site": code, "name": names[code]}
            if code in peaks:
                row |= {"peak": peaks[code].fish, "date": peaks[code].date}
            rows.append(row | {"surveys": visits[code], "in_index": code in in_index})
        index = river_index(peaks, in_index)
        if index.count is not None:
            indexes[species] = Index(index.count, [names[c] for c in index.missing])
    return rows, indexes


def _boats(season: Season) -> tuple[list[Row], dict[str, list[Mile]]]:
    sections = list(BoatSection.counting(season).values(*BoatSection.form.fields))
    rows, miles = [], {}
    for species in sorted({section["species"] for section in sections}):
        counts = (
            SectionCount(each["survey_number"], each["date"], each["mile"], section_total(each))
            for each in sections
            if each["species"] == species
        )
        surveys = boat_surveys(counts, SamplingSettings.of(season).boat_survey_miles)
        counted = (survey for survey in surveys if survey.sections)
        best = max(counted, key=lambda survey: survey.minimum or 0, default=None)
        rows += [
            {"species": species, "survey": survey.number, "chosen": survey is best}
            | {"first_day": survey.first_day, "last_day": survey.last_day}
            | {"minimum": survey.minimum, "sections": len(survey.sections)}
            | {"missing": ", ".join(map(str, survey.missing)) or None}
            for survey in surveys
        ]
        if best:
            every = sorted([*best.sections, *best.missing])
            miles[species] = [Mile(mile, best.sections.get(mile)) for mile in every]
    return rows, miles


ANALYSIS = Analysis(
    "survey_counts",
    compute,
    (PEAKS, BOAT),
    inputs=("survey", "boat_section", "past_year"),
    feeds=("abundance",),
    order=60,
)
