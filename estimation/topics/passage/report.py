"""Daily passage, and the counting behind it."""

from estimation.engine.tables import Row
from estimation.topics.passage.findings import summary
from estimation.topics.passage.sources import (
    day_methods,
    listed_columns,
    method_labels,
    sources_in,
)
from estimation.topics.passage.tables import DAILY, PASSAGE, is_running
from estimation.web.documents import cells
from estimation.web.documents.blocks import Bullets, Document, Field, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import long_date, number, with_se
from fieldforms.models import Season
from fieldforms.protocol.passage import PassageSettings

_FULL = (
    "The variance allows for whatever was not counted. A filled gap has the error found by hiding "
    "like stretches of the season's observed days."
)
VARIANCES = {
    "full": _FULL,
    "wolter_v5": f"{_FULL} The variance between hours is Wolter's V5.",
}


def methods(season: Season) -> str:
    return sentences(
        [
            *(source.described(season) for source in sources_in(season)),
            "Days without enough counts were filled, where they could be, by the method named "
            "beside each in the daily table. The season's passage is the sum of its days.",
        ]
    )


def _day_fields(season: Season) -> list[Field]:
    return [
        cells.day(),
        cells.text("Method", "method", method_labels()),
        *(cells.count(column.label, column.name) for column in listed_columns(season)),
        cells.count("Estimate", "estimate"),
        cells.count("SE", "se"),
        cells.count("Cumulative", "cumulative"),
    ]


def timing(subject: Subject) -> str:
    days = [row for row in subject.rows(DAILY) if row["estimate"] is not None]
    if not days or days[-1]["cumulative"] <= 0:
        return ""
    so_far = " so far" if is_running(subject.results, subject.species) else ""
    peak = max(days, key=lambda row: row["estimate"])
    half = next(row for row in days if row["cumulative"] >= days[-1]["cumulative"] / 2)
    return (
        f"The highest daily passage was {number(peak['estimate'])}, on {long_date(peak['date'])}, "
        f"and half of the fish estimated{so_far} had passed by {long_date(half['date'])}."
    )


def _by_method(days: list[Row]) -> list[Row]:
    total = sum(row["estimate"] or 0 for row in days)
    rows = []
    for method in (*day_methods(), "All"):
        if own := [row for row in days if method in (row["method"], "All")]:
            known = [row["estimate"] for row in own if row["estimate"] is not None]
            fish = sum(known) if known else None
            part = fish / total if fish is not None and total > 0 else None
            rows.append({"method": method, "days": len(own), "fish": fish, "share": part})
    return rows


def write_passage(document: Document, subject: Subject) -> None:
    days, total, of = subject.rows(DAILY), subject.row(PASSAGE), subject.name
    text = f"The daily estimates run from {long_date(days[0]['date'])} to "
    text += f"{long_date(days[-1]['date'])}"
    if total["estimate"] is not None:
        text += f", and add up to {with_se(total['estimate'], total['se'])}"
    if total["relative_precision"] is not None and not total["trust_reason"]:
        text += f", a precision of ±{total['relative_precision']:.1%} at 95% confidence"
    document.say(
        sentences([f"{text}.", timing(subject)]),
        Grid(
            f"Days and estimated passage of {of} by method, {subject.where}.",
            (
                cells.text("Method", "method", method_labels()),
                cells.count("Days", "days"),
                cells.count("Fish", "fish"),
                cells.share("Share of fish", "share", 1),
            ),
            _by_method(days),
            is_total=lambda row: row["method"] == "All",
        ),
        subject.figure(
            "daily", f"Daily passage of {of}, with one SE either side, {subject.where}."
        ),
        subject.figure(
            "cumulative",
            f"Cumulative passage of {of} with its 95% interval, {subject.where}. "
            "Any grey lines are earlier seasons.",
        ),
    )
    if total["variance_method"] in VARIANCES:
        document.say(VARIANCES[total["variance_method"]])
    document.add(Bullets((summary(subject.results, subject.species) or {})["cautions"]))
    chosen = [
        f"{long_date(r['date'])}: {r['override_reason']}" for r in days if r["override_reason"]
    ]
    document.say(
        "Each day is listed with the method that estimated it.",
        Grid(
            f"Daily counts and estimated passage of {of}, {subject.where}.",
            _day_fields(subject.season),
            days,
            note=sentences(
                ["A dash is a value that is not known, which is not zero."]
                + [f"Chosen by a biologist for {each.removesuffix('.')}." for each in chosen]
            ),
        ),
        *(
            subject.figure(chart.name, f"{chart.caption}, {subject.where}.")
            for source in sources_in(subject.season)
            if subject.is_first and (chart := source.effort_chart)
        ),
    )


SECTIONS = [
    Section(
        "Daily passage",
        10,
        lambda subject: subject.rows(DAILY),
        write_passage,
        methods,
        (PassageSettings,),
        timing,
        more_settings=lambda season: [g for each in sources_in(season) for g in each.settings],
    ),
]
