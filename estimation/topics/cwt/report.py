"""Coded wire tags: the heads taken, and each brood's marked fraction."""

from estimation.topics.cwt.analysis import BROODS, HEADS, RETURNS
from estimation.topics.cwt.findings import findings
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import listed, plural

TAG_METHODS = (
    "Fish were checked for a clipped adipose fin, and heads were sent to the tag lab. A brood's "
    "marked fraction θ is its clipped fish, times the share of heads with one of the station's "
    "own tags, over the fish examined, summed across return years. Its SE is from simulation."
)
UNSEEN = "Strays with no clip cannot be seen, so the true share is at least this."


def tag_summary(subject: Subject) -> str:
    found = findings(subject.results, subject.species)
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
    found = findings(subject.results, subject.species)
    of, agreement = f"{subject.name}, {subject.season.station.name}", ""
    if found["compared"]:
        agreement = (
            f"Scale and tag ages agreed for {found['agreement']:.0%} of {found['compared']} fish."
        )
    tallies = (
        cells.count("Examined", "examined"),
        cells.count("Clipped", "clipped"),
        cells.count("Heads", "heads"),
        cells.count("Valid tags", "valid"),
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
                brood,
                cells.count("Years", "return_years"),
                *tallies,
                cells.count("θ", "theta", 4),
                cells.count("SE", "theta_se", 4),
                cells.share("CV of 1/θ", "inverse_cv", 1),
            ),
            subject.rows(BROODS),
        ),
        Grid(
            f"Tags from other stocks, or on no listed release, {subject.name}, {subject.where}.",
            (
                cells.day(),
                cells.text("Head", "cinch"),
                cells.text("Tag code", "tag_code"),
                cells.text("Released at", "release_site"),
            ),
            found["strays"],
        ),
        Grid(
            f"Clipped strays as a share of the escapement, {subject.name}, {subject.where}.",
            (
                cells.text("Origin", "origin", {"all": "All strays"}),
                cells.count("Examined", "examined"),
                cells.count("Clipped", "clipped"),
                cells.count("Tags read", "tags"),
                cells.count("Stray tags", "strays"),
                cells.share("Share", "share", 2),
                cells.share("SE", "share_se", 2),
            ),
            found["stray_shares"],
            note=sentences([*(row["note"] for row in found["stray_shares"]), UNSEEN]),
        ),
        subject.figure("marked-fraction", f"Marked fraction by brood, with 95% intervals, {of}."),
    )


SECTIONS = [
    Section(
        "Coded wire tags",
        80,
        lambda subject: subject.rows(HEADS) or subject.rows(BROODS),
        write_tags,
        lambda _: TAG_METHODS,
        summary=tag_summary,
    )
]
