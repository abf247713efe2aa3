"""The mark-recapture experiment and the tests of its assumptions."""

from typing import Any

from estimation.topics.mark_recapture import findings
from estimation.web.documents import cells
from estimation.web.documents.blocks import Bullets, Document, Field, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import number, with_se
from fieldforms.models import Season
from fieldforms.protocol.abundance import RecaptureSettings

COUNTS = (
    cells.count("Marked", "marked"),
    cells.count("Examined", "examined"),
    cells.count("Recaptured", "recaptured"),
    cells.count("Estimate", "estimate"),
    cells.count("SE", "se"),
)
TEST_FIELDS = (cells.count("Statistic", "statistic", 2), cells.count("df", "df"), cells.p_value())


def methods(season: Season) -> str:
    settings = RecaptureSettings.of(season)
    return (
        "Abundance was estimated from two events, with Chapman's (1951) estimator and, where "
        "there were strata, Darroch's (1961). Contingency tables tested whether the strata could "
        "be pooled (Seber 1982). Marked, examined and recaptured fish were compared by length "
        "(Kolmogorov-Smirnov tests) and by sex (chi-square tests) to detect selective sampling. "
        f"Tests were judged at a level of {settings.test_alpha:g}. Capture histories were "
        f"resampled {settings.bootstrap_draws:,} times for the bootstrap (Buckland and Garthwaite "
        "1991), and 500 times for Darroch's. Where Darroch's fit needed a capture probability "
        "outside 0 to 1, the best fit within those bounds is given."
    )


def summary(subject: Subject) -> str:
    found = findings.summary(subject.results, subject.species)
    if found is None:
        return ""
    pooled, chosen = found["pooled"], found["chosen"]
    fish = "fish" if pooled["size"] == "all" else f"{pooled['size']} fish"
    text = (
        f"Crews marked {number(pooled['marked'])} {fish} and later examined "
        f"{number(pooled['examined'])}, of which {number(pooled['recaptured'])} had marks."
    )
    if chosen and chosen["estimate"] is not None:
        estimate = with_se(chosen["estimate"], chosen["se"])
        text += f" The mark-recapture estimate ({chosen['label']}) is {estimate}."
        if chosen["trust_reason"]:
            text += f" It is unreliable. {chosen['trust_reason']}"
    return text


def write(document: Document, subject: Subject) -> None:
    found, of = findings.page(subject.results, subject.species), f"{subject.name}, {subject.where}"
    chosen = found["chosen"] or {}
    rows = [row | {"fish": row["size"].capitalize()} for row in found["rows"]]
    bold = "The chosen estimate is in bold." if chosen else None
    document.say(
        sentences([summary(subject), chosen.get("reason")]),
        Grid(
            f"Mark-recapture estimates of the abundance of {of}.",
            (
                cells.text("Fish", "fish"),
                cells.text("Estimator", "label"),
                *COUNTS,
                cells.span("95% interval", "lower", "upper"),
                cells.count("Bias", "bias"),
            ),
            rows,
            note=sentences([bold, *found["notes"]]),
            is_total=lambda row: bool(row["chosen"]),
        ),
        Grid(
            f"Chapman's estimates within strata of size and sex for {of}.",
            (cells.text("By", "stratified_by"), cells.text("Stratum", "stratum"), *COUNTS),
            found["strata"],
        ),
    )
    for test in found["comparisons"]:
        document.say(f"{test['words']} This is case {test['case']} of the 1991 Chena River report.")
    _consistency(document, found, of)
    tests = [test for each in found["selectivity"] for test in each["tests"]]
    document.say(
        sentences(each["words"] for each in found["selectivity"]),
        Grid(
            f"Tests for selectivity by size and sex in the sampling of {of}.",
            (cells.text("By", "subject"), cells.text("Fish compared", "label"), *TEST_FIELDS),
            [test for test in tests if test["p"] is not None],
        ),
        subject.figure(
            "recapture-lengths",
            f"Cumulative length distributions of marked, examined and recaptured {of}.",
        ),
    )
    if found["treated"]:
        document.say("Some captures needed a rule:")
        document.add(Bullets([f"{what} ({n:,}). {rule}" for what, n, rule in found["treated"]]))


def _consistency(document: Document, found: dict[str, Any], of: str) -> None:
    tests = [test for test in found["consistency"] if test["p"] is not None]
    pooling = [test["rejected"] for test in tests if test["subject"] == "consistency"]
    text = "There were too few strata or recaptures to test whether strata may be pooled."
    if pooling:
        text = (
            "Pooling the strata is sound if any one of the consistency conditions holds; "
            f"the tests rejected {sum(pooling)} of {len(pooling)}."
        )
    document.say(
        text,
        _matrix(found["matrix"], of) if found["matrix"] else None,
        Grid(
            f"Chi-square tests of consistency and fit for {of}.",
            (cells.text("Test", "label"), *TEST_FIELDS, cells.yes_no("Rejected", "rejected")),
            tests,
        ),
    )


def _matrix(matrix: dict[str, Any], of: str) -> Grid:
    def recovered(index: int, label: str) -> Field:
        # A recapture whose stratum is unknown is shared out, so a cell may hold a fraction.
        return Field(label, lambda row: number(row["cells"][index], 1).removesuffix(".0"))

    columns = matrix["columns"]
    margins = [
        {"label": label, "cells": [column[name] for column in columns], "margin": True}
        for label, name in (("Unmarked", "unmarked"), ("Examined", "fish"))
    ]
    return Grid(
        f"Recaptures by stratum of marking (rows) and of recovery (columns) for {of}.",
        (
            cells.text("Marked in", "label"),
            *(recovered(index, column["label"]) for index, column in enumerate(columns)),
            cells.count("Marked", "fish"),
            cells.share("Recaptured", "share", 1),
        ),
        [*matrix["rows"], *margins],
        is_total=lambda row: "margin" in row,
    )


SECTIONS = [
    Section(
        "Mark-recapture",
        40,
        lambda subject: findings.summary(subject.results, subject.species),
        write,
        methods,
        (RecaptureSettings,),
        summary,
        in_update=True,
    )
]
