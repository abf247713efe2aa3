"""The projected total while a run is on, and how the season compared with past years."""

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
OUTCOMES = {"Below": "ending below the goal", "Within": "within it", "Above": "above it"}


def summary(subject: Subject) -> str:
    """Nothing once the run is over, when the estimate has taken the forecast's place."""
    found = outlook(subject.results, subject.species)
    if not found.get("running"):
        return ""
    latest = found["latest"]
    chances = [
        f"{each['text']} {'of ' * (each['label'] == 'Below')}"
        + OUTCOMES.get(each["label"], "of meeting it")
        for each in found["chances"]
    ]
    return sentences(
        [
            f"As of {long_date(latest['date'])} the season's total is projected at "
            f"{number(latest['estimate'])} (80% interval {number(latest['lower'])} to "
            f"{number(latest['upper'])}).",
            f"The chance is {listed(chances)}." * bool(chances),
            *found["caveats"],
        ]
    )


def write(document: Document, subject: Subject) -> None:
    found, of = outlook(subject.results, subject.species), f"{subject.name}, {subject.where}"
    years = plural(len(found["past"].years), "well-observed past year")
    document.say(
        sentences([summary(subject), f"The run is compared with {years}."]),
        Grid(
            f"Dates by which each part of the {subject.name} run had passed in earlier years, "
            f"{subject.season.station.name}.",
            (
                *(cells.text("Part of the run", "label"), cells.day("Median", "usual")),
                *(cells.day("Earliest", "earliest"), cells.day("Latest", "latest")),
            ),
            found["quarters"],
        ),
        subject.figure(
            "past-years",
            f"Cumulative passage of {of}, against the middle half and four fifths of past years.",
        ),
        subject.figure(
            "forecast", f"The total projected on each day, with its 80% interval, for {of}."
        ),
    )


SECTIONS = [
    Section(
        "Run timing and forecast",
        15,
        lambda subject: outlook(subject.results, subject.species).get("latest"),
        write,
        lambda season: METHODS,
        summary=summary,
        in_update=True,
    )
]
