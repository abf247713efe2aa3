"""Survey counts, and the escapements expanded from them."""

from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.topics.surveys.findings import findings, mark_of, summary
from estimation.topics.surveys.tables import SERIES
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Field, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import YEAR_SOURCES, number, with_se
from fieldforms.borrowed import BORROWED
from fieldforms.protocol.surveys import SurveySettings

SURVEY_METHODS = (
    "The index is the sum of the peak counts in the index tributaries. It was expanded by a "
    "factor, either published or the mean ratio of measured escapement to index over the "
    "calibration years, whose variance allows for predicting a new year. An index whose surveys "
    "were missing, poor or outside the usual peak is marked, and does not calibrate the factor. "
    "A boat survey is a minimum count, and is not expanded."
)
PEAK_FIELDS = (
    cells.text("Tributary", "name"),
    cells.count("Surveys", "surveys"),
    cells.count("Peak count", "peak"),
    cells.day("Date of peak"),
    cells.yes_no("In the index", "in_index"),
)
BOAT_FIELDS = (
    cells.day("From", "first_day"),
    cells.day("To", "last_day"),
    cells.count("Miles counted", "sections"),
    cells.count("Fish", "minimum"),
    cells.text("Miles missing", "missing"),
    cells.yes_no("Used", "chosen"),
)
SERIES_FIELDS = (
    cells.text("Year", "year"),
    cells.count("Index", "index_count"),
    cells.count("Estimate", "estimate"),
    cells.count("SE", "se"),
    cells.text("Source", "source", YEAR_SOURCES),
    Field("Mark", mark_of, numeric=False),
    cells.share("Share seen", "share_seen"),
)


def survey_summary(subject: Subject) -> str:
    found, parts = findings(subject.results, subject.species), []
    year, boat = found["year"] or {}, found["boat"]
    if year.get("index_count") is not None:
        text = f"The survey index was {number(year['index_count'])}"
        if year["index_complete"] is False:
            text += ", with some index tributaries not counted"
        if year["expanded"] is not None:
            text += f", which expands to {with_se(year['expanded'], year['expanded_se'])}"
            if found["factor"]["size_class"] == "large":
                text += " large fish"
        parts.append(f"{text}.")
        if year["index_trust"] == "unreliable":
            parts.append(f"It is unreliable, and is not expanded. {year['index_reason']}")
        elif year["index_trust"] == "minimum":
            parts.append(f"It is a minimum. {year['index_reason']}")
    if boat:
        parts.append(f"The boat survey counted {number(boat['minimum'])} fish, a minimum.")
        parts.append(BORROWED["boat_survey"].note(subject.season))
    return sentences(parts)


def write_surveys(document: Document, subject: Subject) -> None:
    found = findings(subject.results, subject.species)
    of, factor = f"{subject.name}, {subject.where}", found["factor"] or {}
    document.say(
        survey_summary(subject) or "No survey gave an index this season.",
        Grid(f"Peak survey counts of {of}.", PEAK_FIELDS, found["peaks"]),
        Grid(f"Boat surveys of {of}.", BOAT_FIELDS, found["boats"]),
        subject.figure("boat-miles", f"Boat-survey count by river mile of {of}."),
    )
    if len(found["series"]) < 2:
        return
    of, text = f"{subject.name}, {subject.season.station.name}", ""
    if factor.get("factor") is not None:
        text = f"The expansion factor is {with_se(factor['factor'], factor['se'], 2)}."
    document.say(
        sentences([text, factor.get("warning"), "The station's years are set side by side."]),
        Grid(
            f"Survey index and estimated escapement by year of {of}.",
            SERIES_FIELDS,
            subject.rows(SERIES),
            sentences(f"{year}: {reason}" for year, reason in found["doubts"]),
            is_total=lambda row: row["year"] == subject.season.year,
        ),
        subject.figure("escapement-by-year", f"Escapement by year, with 95% intervals, of {of}."),
        subject.figure("annual-factors", f"Escapement over index by year, for {of}."),
    )


SECTIONS = [
    Section(
        "Surveys",
        70,
        lambda s: s.rows(PEAKS) or s.rows(BOAT) or summary(s.results, s.species),
        write_surveys,
        lambda _: SURVEY_METHODS,
        (SurveySettings,),
        survey_summary,
        in_update=True,
    ),
]
