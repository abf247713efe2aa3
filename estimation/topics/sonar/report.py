"""The sonar's days, beside the tower's."""

from estimation.topics.passage.sources import method_labels
from estimation.topics.passage.tables import DAILY
from estimation.topics.sonar.analysis import PAIRS, SonarDetails
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import plural
from fieldforms.borrowed import BORROWED
from fieldforms.models import Season
from fieldforms.protocol.sonar import SonarSettings


def sonar_methods(season: Season) -> str:
    sonar = SonarSettings.of(season)
    return sentences(
        [
            "Sonar targets were expanded to the day in the same way as tower counts. Without a "
            f"fitted mixture model, targets of {sonar.sonar_threshold} mm or more were taken to be "
            "the larger species.",
            BORROWED["sonar_lengths"].note(season),
            "" if sonar.use_sonar else "The season was set not to use sonar in its total.",
        ]
    )


def sonar_summary(subject: Subject) -> str:
    whose = BORROWED["sonar_lengths"].note(subject.season)
    used = any(row["method"].startswith("sonar") for row in subject.rows(DAILY))
    return f"The total uses sonar. {whose}" if used and whose else ""


def write_sonar(document: Document, subject: Subject) -> None:
    days = [
        row
        for row in subject.rows(DAILY)
        if row["threshold_estimate"] is not None or row["sonar_estimate"] is not None
    ]
    used = sum(row["method"].startswith("sonar") for row in days)
    fitted = any(row["sonar_estimate"] is not None for row in days)
    pairs = subject.results.rows(PAIRS, ruled_out=False)
    columns = [
        cells.day(),
        cells.text("Used", "method", method_labels()),
        cells.count("Tower", "tower_estimate"),
        cells.count("Sonar, by length", "threshold_estimate"),
    ]
    if fitted:
        columns.append(cells.count("Sonar, mixture", "sonar_estimate"))
    document.say(
        f"Sonar gave an estimate for {plural(len(days), 'day')}, and the total uses it for {used}."
        + (f" Tower and sonar ran together on {plural(len(pairs), 'day')}." if pairs else ""),
        Grid(
            f"Tower and sonar estimates of daily {subject.name} passage, {subject.where}.",
            tuple(columns),
            days,
        ),
        subject.figure("sonar-lengths", f"Lengths of sonar targets, {subject.where}."),
        subject.figure(
            "sonar-and-tower",
            f"Daily sonar and tower counts over the periods that both saw, {subject.where}. "
            "They agree on the dashed line.",
        ),
    )


SECTIONS = [
    Section(
        "Sonar",
        20,
        lambda s: s.is_first and s.results.output("sonar").read(SonarDetails).lengths,
        write_sonar,
        sonar_methods,
        (SonarSettings,),
        sonar_summary,
        in_update=True,
    )
]
