"""How far a season's records have been checked, and whether it met its objectives."""

from collections import Counter
from uuid import UUID

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.planning.objectives import OBJECTIVES
from estimation.web.documents import cells
from estimation.web.documents.blocks import Bullets, Document, Field, Grid, sentences
from estimation.web.wording import listed, long_date, number, percent, plural
from fieldforms.definitions import FORMS, Form, Values
from fieldforms.models import Season, State, Version
from fieldforms.services import review
from fieldforms.species import species_name

LISTED_FLAGS = 10


def unsettled(season: Season) -> str:
    flags = review.open_flags(season).count()
    conflicts = season.conflicts.filter(settled_at=None).count()
    if not flags and not conflicts:
        return "No flag or conflict awaits review."
    counts = [plural(n, name) for n, name in ((flags, "flag"), (conflicts, "conflict")) if n]
    return f"{listed(counts)} {'awaits' if flags + conflicts == 1 else 'await'} review."


def write(document: Document, results: Results) -> None:
    season, where = results.season, f"{results.season.station.name}, {results.season.year}"
    days = review.review_days(season).values()
    signed = sum(day.signed for day in days)
    text = [
        f"A biologist has signed off {signed} of {plural(len(days), 'day')} with records."
        if days
        else "",
        unsettled(season),
        "A flagged value is unlikely but possible, and counts in the estimates until corrected.",
    ]
    records = Grid(
        f"Records by form, with their corrections and flags, {where}.",
        (
            cells.text("Form", "form"),
            cells.count("In use", "counting"),
            cells.count("Of those, edited", "edited"),
            cells.count("Voided", "voided"),
            cells.count("Open flags", "open"),
            cells.count("Accepted flags", "accepted"),
        ),
        _records(season),
    )
    document.say(sentences(text), records)
    if flags := list(review.open_flags(season)[: LISTED_FLAGS + 1]):
        which = f"first {LISTED_FLAGS} " if len(flags) > LISTED_FLAGS else ""
        document.say(f"The {which}open flags are:")
        dated = [(f"{long_date(f.date)}: " if f.date else "") + f.message for f in flags]
        document.add(Bullets(dated[:LISTED_FLAGS]))
    if objectives := results.rows(OBJECTIVES):
        judged = [row["met"] for row in objectives if row["met"] is not None]
        name = species_name(objectives[0]["species"])
        document.say(
            f"The season met {sum(judged)} of {plural(len(judged), 'objective')} that could be "
            "judged.",
            objectives_table(f"Sample and precision objectives for {name}, {where}.", objectives),
        )


def objectives_table(caption: str, rows: list[Row]) -> Grid:
    def value(row: Row, name: str) -> str:
        if row["kind"] == "sample" or row[name] is None:
            return number(row[name])
        return ("CV " if row["kind"] == "cv" else "±") + percent(row[name], 1)

    fields = (
        cells.text("Objective", "label"),
        Field("Target", lambda row: value(row, "target")),
        Field("Achieved", lambda row: value(row, "achieved")),
        cells.yes_no("Met", "met"),
    )
    return Grid(caption, fields, rows)


def _edited(season: Season, form: Form) -> int:
    """Records that differ from their first entry. One voided and brought back does not."""
    touched = form.model.counting(season).filter(version__gt=1).values("pk")
    versions = Version.objects.filter(season=season, form=form.name, record_id__in=touched)
    first: dict[UUID, Values] = {}
    latest: dict[UUID, Values] = {}
    for record_id, values in versions.values_list("record_id", "values").iterator():
        first.setdefault(record_id, values)
        latest[record_id] = values
    return sum(first[record_id] != latest[record_id] for record_id in first)


def _records(season: Season) -> list[Row]:
    standing = season.flags.filter(cleared_at=None).values_list("form", "accepted_at")
    flags = Counter((form, accepted is not None) for form, accepted in standing)
    return [
        {
            "form": form.label,
            "counting": form.model.counting(season).count(),
            "edited": _edited(season, form),
            "voided": form.model._default_manager.filter(season=season, state=State.VOIDED).count(),
            "open": flags[name, False],
            "accepted": flags[name, True],
        }
        for name, form in FORMS.items()
        if name in season.input_revisions
    ]
