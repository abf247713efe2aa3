"""Ages from the lab, matched to fish by scale card and column."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from fieldforms.definitions import Values
from fieldforms.fish_kinds import serial_key
from fieldforms.importers.cells import Cells
from fieldforms.importers.fish_ages import HEADINGS, Ages
from fieldforms.importers.fish_columns import SHAPE as FISH
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.form_tables import by_serial
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, add_layout
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import Row
from fieldforms.kinds import shown
from fieldforms.models.asl import Fish
from fieldforms.services.changes import Entry

FIELDS = Fish.form.fields
CARD = FIELDS["card"].kind
# What tells apart two fish on cards that share a number.
TELLING = ("species", "date")
SHAPE = Shape(
    [
        Column("card", ("scale card", "card no", "card number", "gum card")),
        Column("column", ("scale", "scale no", "scale number", "position", "fish num", "fish no")),
        Column("age", HEADINGS),
        Column("age_error", ("age error code", "age error id", "aec", "error"), required=False),
        Column("species", ("species code", "species id"), required=False),
        Column("date", ("sample date",), required=False),
    ],
    harmless=("time", "river", "count type"),
)


def read(job: Job) -> Iterator[Proposal]:
    season, table = job.season(), job.table(job.files["file"][0], SHAPE)
    cells, cards = Cells(job, table), by_serial(Fish.form, season, "card")
    ages = Ages(table)

    def match(row: Row) -> tuple[Entry, Row, Values] | None:
        try:
            reading = ages(text) if (text := row.text("age")) else {}
        except ValueError as error:
            raise row.bad(str(error), "age") from None
        if code := cells.value(row, "age_error", FIELDS["age_error"], season):
            reading["age_error"] = re.sub(r"^[eE][ -]?(?=\d)", "", code)
        if not reading:
            job.report.skip(row, "not aged")
            return None
        card = cells.value(row, "card", FIELDS["card"], season) or row.required("card", CARD)
        column = row.required("column", FIELDS["column"].kind)
        fish = [f for f in cards.get(serial_key(card), []) if f.values["column"] == column]
        where = f"card {shown(card)}, column {column}"
        for name in TELLING:
            if said := cells.value(row, name, FIELDS[name], season):
                fish = [each for each in fish if each.values[name] == said]
                where += f", {name} {said}"
        if not fish:
            raise row.bad(f"No fish of {season} has {where}.")
        if len(fish) > 1:
            which = "; ".join(f"{f.values['species']} of {f.values['date']}" for f in fish[:5])
            raise row.bad(
                f"{len(fish)} fish have {where} ({which}). "
                "Correct their cards, or add a date or species column."
            )
        return fish[0], row, reading

    readings = defaultdict(list)
    for fish, row, reading in job.each(table, match):
        readings[fish.id].append((row, reading))
    for fish_id, ((row, reading), *repeats) in readings.items():
        rows = [row, *(other for other, _ in repeats)]
        if any(other != reading for _, other in repeats):
            lines = " and ".join(str(each.line) for each in rows)
            job.report.reject(rows, str(row.bad(f"Rows {lines} give one fish different ages.")))
            continue
        for repeat in rows[1:]:
            job.report.skip(repeat, "repeats an earlier row", WARNING)
        yield Proposal(season, Fish.form, reading, [row], record_id=fish_id)


def fit(sample: Sample) -> LayoutFit | None:
    """A sheet that also has sexes or lengths is one of fish."""
    table, fish = sample.table(SHAPE), sample.table(FISH)
    if table is None or (fish and fish.columns.keys() & {"sex", "length", "tag"}):
        return None
    return fit_of(table, SHAPE, Strength.CERTAIN)


add_layout(
    Layout(
        "ages",
        "Ages from the lab",
        "Scale ages, matched to this season's fish by card and column.",
        read,
        files=(FileInput("file", "Ages", "Card, column and age.", positional=True),),
        order=35,
        fit=fit,
        template=lambda species: [
            replace(FIELDS[column.name], required=column.required) for column in SHAPE.columns
        ],
    )
)
