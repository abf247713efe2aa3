"""The set net, surveys and coded wire tags."""

from estimation.analyses.cwt import BROODS, HEADS, RETURNS
from estimation.analyses.survey_counts import BOAT, PEAKS
from estimation.analyses.surveys import SERIES
from estimation.views import cwt, surveys
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import YEAR_SOURCES, listed, number, plural, with_se
from fieldforms.protocol.surveys import SurveySettings

SURVEY_METHODS = (
    "The index is the sum of the peak counts in the index tributaries. It was expanded by a "
    "factor, either published or the mean ratio of measured escapement to index over the "
    "calibration years, whose variance allows for predicting a new year. A boat survey is a "
    "minimum count, and is not expanded."
)
TAG_METHODS = (
    "Fish were checked for a clipped adipose fin, and heads were sent to the tag lab. A brood's "
    "marked fraction θ is its clipped fish, times the share of heads with one of the station's "
    "own tags, over the fish examined, summed across return years. Its SE is from simulation."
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


def survey_summary(subject: Subject) -> str:
    found, parts = surveys.findings(subject.results, subject.species), []
    year, boat = found["year"] or {}, found["boat"]
    if year.get("index_count") is not None:
        text = f"The survey index was {number(year['index_count'])}"
        if year["index_complete"] is False:
            text += ", with some index tributaries not counted"
        if year["expanded"] is not None:
            text += f", which expands to {with_se(year['expanded'], year['expanded_se'])}"
        parts.append(f"{text}.")
    if boat:
        parts.append(f"The boat survey counted {number(boat['minimum'])} fish, a minimum.")
    return sentences(parts)


def write_surveys(document: Document, subject: Subject) -> None:
    found = surveys.findings(subject.results, subject.species)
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
            (
                *(cells.text("Year", "year"), cells.count("Index", "index_count")),
                *(cells.count("Estimate", "estimate"), cells.count("SE", "se")),
                *(cells.text("Source", "source", YEAR_SOURCES), cells.yes_no("Minimum", "minimum")),
                cells.share("Share seen", "share_seen"),
            ),
            subject.rows(SERIES),
            is_total=lambda row: row["year"] == subject.season.year,
        ),
        subject.figure("escapement-by-year", f"Escapement by year, with 95% intervals, of {of}."),
        subject.figure("annual-factors", f"Escapement over index by year, for {of}."),
    )


def tag_summary(subject: Subject) -> str:
    found = cwt.findings(subject.results, subject.species)
    if not found["heads"]:
        return ""
    origins = found["origins"]
    counts = (
        (origins["valid"], "had one of the station's own tags"),
        (len(found["strays"]), "had another tag"),
        (origins["no_valid_tag"], "had no readable tag"),
        (origins["pending"], "had no lab result yet"),
    )
    parts = [f"{n:,} {what}" for n, what in counts if n]
    return f"Of {plural(found['heads'], 'head')} taken for coded wire tags, {listed(parts)}."


def write_tags(document: Document, subject: Subject) -> None:
    found = cwt.findings(subject.results, subject.species)
    of, agreement = f"{subject.name}, {subject.season.station.name}", ""
    if found["compared"]:
        agreement = (
            f"Scale and tag ages agreed for {found['agreement']:.0%} of {found['compared']} fish."
        )
    tallies = (
        *(cells.count("Examined", "examined"), cells.count("Clipped", "clipped")),
        *(cells.count("Heads", "heads"), cells.count("Valid tags", "valid")),
    )
    brood = cells.text("Brood year", "brood_year")
    document.say(
        sentences([tag_summary(subject) or "No head was taken this season.", agreement]),
        Grid(
            f"Adults examined for coded wire tags, by brood and age, {subject.name}, "
            f"{subject.where}.",
            (brood, cells.text("Age", "age"), *tallies),
            subject.rows(RETURNS, year_examined=subject.season.year),
        ),
        Grid(
            f"Marked fraction (θ) of each brood over all its return years, {of}.",
            (
                *(brood, cells.count("Years", "return_years"), *tallies),
                *(cells.count("θ", "theta", 4), cells.count("SE", "theta_se", 4)),
                cells.share("CV of 1/θ", "inverse_cv", 1),
            ),
            subject.rows(BROODS),
        ),
        Grid(
            f"Tags from other stocks, or on no listed release, {subject.name}, {subject.where}.",
            (
                *(cells.day(), cells.text("Head", "cinch"), cells.text("Tag code", "tag_code")),
                cells.text("Released at", "release_site"),
            ),
            found["strays"],
        ),
        subject.figure("marked-fraction", f"Marked fraction by brood, with 95% intervals, {of}."),
    )


SECTIONS = [
    Section(
        "Surveys",
        70,
        lambda s: s.rows(PEAKS) or s.rows(BOAT) or surveys.summary(s.results, s.species),
        write_surveys,
        lambda _: SURVEY_METHODS,
        (SurveySettings,),
        survey_summary,
        in_update=True,
    ),
    Section(
        "Coded wire tags",
        80,
        lambda subject: subject.rows(HEADS) or subject.rows(BROODS),
        write_tags,
        lambda _: TAG_METHODS,
        summary=tag_summary,
    ),
]
