"""A row per fish: age, sex and length, with any tags and marks."""

from collections.abc import Iterator
from dataclasses import replace

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.importers.files import Upload
from fieldforms.importers.fish_columns import FIELDS, MEASURES, SHAPE, preferring
from fieldforms.importers.fish_rows import FREQUENCY, HOW_READ, FishReader, proposals
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.form_tables import FormTable, is_export
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS, fit_export
from fieldforms.importers.report import WARNING
from fieldforms.importers.same_fish import LIKE_ROWS
from fieldforms.importers.table import FileTable, Row
from fieldforms.models.asl import EVENT, Fish
from fieldforms.protocol.sampling import SamplingSettings


def read(job: Job) -> Iterator[Proposal]:
    season = (
        job.station().seasons.filter(year__lte=job.options["year"] or 9999).order_by("year").last()
    )
    shape = preferring(SHAPE, SamplingSettings.read(season.protocol if season else {}).length_type)
    for upload in job.files["file"]:
        table = job.table(upload, shape)
        if is_export(table):
            exported = FormTable(job, Fish.form)
            job.reshape(table, exported.shape)
            yield from exported.read(table)
        else:
            yield from _read_table(job, upload, table)


def _read_table(job: Job, upload: Upload, table: FileTable) -> Iterator[Proposal]:
    if not table.columns.keys() & {"date", *MEASURES}:
        raise Refused(
            f"{table.name} has no column of dates, sexes, lengths, ages or tags. Its headings are: "
            f"{table.heading_list()}. Name one, as with --column length=HEADING."
        )
    reader = FishReader(job, table)
    if not job.options["event"] and "event" not in table.columns:
        item = "The fish are taken as samples only. For a mark-recapture study, give --event."
        job.report.note("No event was named", item, WARNING)

    measures = [name for name in MEASURES if name in table.columns]
    is_told_species = table.source(table.columns["species"]) is None

    def fish(row: Row) -> list[tuple[int, Row, Values]]:
        if (found := reader.fish(row)) is None:
            return []
        if "frequency" not in table.columns:
            if is_told_species and measures and not any(map(row.text, measures)):
                job.report.note(
                    "Rows with nothing measured, each taken as a fish", row.place(), WARNING
                )
            return [found]
        year, _, values = found
        count = row.required("frequency", FREQUENCY)
        if count > 1 and "tag" in values:
            raise row.bad(f"{count} fish cannot have one tag.", "frequency")
        return [(year, row, dict(values)) for _ in range(count)]

    each_fish = (each for found in job.each(table, fish) for each in found)
    proposed = list(proposals(job, upload, each_fish))
    if reader.other_years and not proposed:
        years = ", ".join(map(str, sorted(reader.other_years)))
        raise Refused(
            f"{table.name} has no fish of {reader.year}. Its years are {years}. To take those into "
            "their own seasons, add --other-years import."
        )
    if (at := table.position("frequency")) is not None:
        item = f"{table.name}: “{table.headings[at]}” is read as each row's number of fish."
        job.report.note(HOW_READ, f"{item} There are {len(proposed):,}.", WARNING)
    yield from proposed


def fit(sample: Sample) -> LayoutFit | None:
    table = sample.table(SHAPE)
    if table is None or is_export(table):
        return fit_export(Fish.form, sample)
    if table.columns.keys() & {*MEASURES, "event"}:
        return fit_of(table, SHAPE, Strength.LIKELY)
    is_bare = "date" in table.columns and "frequency" not in table.columns
    return (
        fit_of(table, SHAPE, Strength.POSSIBLE) if is_bare and "species" in table.columns else None
    )


add_layout(
    Layout(
        "fish",
        "Fish",
        "A row per fish: age, sex, length, tags and marks, with a date or only a year.",
        read,
        files=(FileInput("file", "Fish", positional=True, many=True),),
        options=(
            Option("event", "Event", EVENT, "For rows that have no event of their own."),
            replace(OTHER_YEARS, label="Fish of other years"),
            LIKE_ROWS,
        ),
        year_optional=True,
        order=30,
        template=lambda species: [
            replace(field, required=True) if name == "date" else field
            for name, field in FIELDS.items()
        ],
        fit=fit,
    )
)
