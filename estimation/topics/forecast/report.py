"""The projected total while a run is on, and how the season compared with past years."""

from estimation.topics.forecast.analysis import FORECAST
from estimation.topics.forecast.outlook import outlook
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import listed, long_date, number, plural

METHODS = (
    "On each finished day the season's total was projected from the passage so far and the timing "
    "and size of the station's past runs. The projection is not part of the estimated escapement."
)
WITHHELD = "The forecast is withheld. {}"
OUTCOMES = {
    "Below": "of ending below the goal",
    "Within": "within it",
    "Above": "above it",
    "Meets": "of meeting it",
}


def summary(subject: Subject) -> str:
    """Nothing once the run is over, when the estimate has taken the forecast's place."""
    found = outlook(subject.results, subject.species)
    if found["running"] and found["withheld"]:
        return WITHHELD.format(found["withheld"])
    if not found["running"] or "latest" not in found:
        return ""
    latest = found["latest"]
    said = [
        f"As of {long_date(latest['date'])} the season's total is projected at "
        f"{number(latest['estimate'])} (80% interval {number(latest['lower'])} to "
        f"{number(latest['upper'])})."
    ]
    if chances := [f"{each['text']} {OUTCOMES[each['label']]}" for each in found["chances"]]:
        said.append(f"The chance is {listed(chances)}.")
    if preseason := found["preseason"]:
        said.append(
            f"It starts from a preseason forecast of {number(preseason.estimate)} "
            f"({number(preseason.lower)} to {number(preseason.upper)})."
        )
    return sentences(said + found["caveats"])


def write(document: Document, subject: Subject) -> None:
    found, of = outlook(subject.results, subject.species), f"{subject.name}, {subject.where}"
    years = plural(len(found["past"].years), "well-observed past year")
    opening = WITHHELD.format(found["withheld"]) if found["withheld"] else None
    document.say(
        sentences([opening or summary(subject), f"The run is compared with {years}."]),
        Grid(
            f"Dates by which each part of the {subject.name} run had passed in earlier years, "
            f"{subject.season.station.name}.",
            (
                cells.text("Part of the run", "label"),
                cells.day("Median", "usual"),
                cells.day("Earliest", "earliest"),
                cells.day("Latest", "latest"),
            ),
            found["quarters"],
        ),
        subject.figure(
            "past-years",
            f"Cumulative passage of {of}, against the middle half and four fifths of past years.",
        ),
        subject.figure(
            "forecast", f"The total projected on each day, with its 80% interval, for {of}."
        )
        if not found["withheld"]
        else None,
    )


SECTIONS = [
    Section(
        "Run timing and forecast",
        15,
        lambda subject: subject.results.rows(FORECAST, species=subject.species),
        write,
        lambda season: METHODS,
        summary=summary,
        in_update=True,
    )
]
