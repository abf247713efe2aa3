"""A row for each past year, with its index count, its escapement or both."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from fieldforms.definitions import Values
from fieldforms.errors import Refused
from fieldforms.fish_kinds import YEAR
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.form_columns import flat_fields
from fieldforms.importers.form_shapes import FormShape
from fieldforms.importers.form_tables import FormTable, is_export
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Proposal, add_layout
from fieldforms.importers.layouts.forms import OTHER_YEARS, fit_export
from fieldforms.importers.report import WARNING
from fieldforms.importers.shapes import Column, Shape
from fieldforms.importers.table import Row
from fieldforms.importers.vocabulary import phrases
from fieldforms.kinds import shown
from fieldforms.models.past_years import PastYear

FORM = PastYear.form
HEADINGS = {
    "escapement": phrases(
        "escapement count, total escapement, escapement estimate, spawners, spawning escapement,"
        "abundance, esc, weir count, tower count, annual count, estimate, count"
    ),
    "index_count": phrases("index, peak count, survey count, peak survey count, peak"),
    "escapement_se": phrases("se, standard error, se escapement"),
}
KIND = Column("count type", phrases("method, count method, type, data type"), required=False)
_SURVEY = re.compile(r"survey|aerial|index|peak|foot|redd|helicopter", re.IGNORECASE)
_WHOLE_RUN = re.compile(r"weir|tower|sonar|recap|video|census|ladder|dam|m-?r\b", re.IGNORECASE)
AS_INDEX = "Survey counts, stored as index counts and not as escapements"
UNSURE = "Stored as escapements, but not used to calibrate: how they were counted is unclear"


def _widened(shape: Shape) -> Shape:
    columns = [replace(c, also=(*c.also, *HEADINGS.get(c.name, ()))) for c in shape.columns]
    return replace(shape, columns=[*columns, KIND])


class PastYears(FormTable):
    def records(self, row: Row, values: Values) -> list[Values]:
        if values.get("escapement") is None and values.get("index_count") is None:
            self.job.report.skip(row, "no count")
            return []
        kind = row.text(KIND.name)
        if kind is None or "index_count" in row.table.columns:
            return [values]
        values = values | {"comment": values.get("comment") or kind}
        is_survey, is_whole = bool(_SURVEY.search(kind)), bool(_WHOLE_RUN.search(kind))
        if is_survey and not is_whole:
            self.job.report.note(AS_INDEX, f"{row.place()}: {shown(kind)}", WARNING)
            counts = {
                "index_count": values["escapement"],
                "escapement": None,
                "escapement_se": None,
            }
            return [values | counts]
        if is_survey or not is_whole:
            self.job.report.note(UNSURE, f"{row.place()}: {shown(kind)}", WARNING)
            return [values | {"calibrate": False}]
        return [values]


def read(job: Job) -> Iterator[Proposal]:
    for upload in job.files["file"]:
        reader = PastYears(job, FORM)
        shape = _widened(reader.shape)
        table = job.table(upload, shape.excusing(["year"]) if reader.year else shape)
        if "year" not in table.columns:
            table.add_column("year", "year", lambda row: str(job.options["year"]))
            job.report.note(
                "Past years", f"{table.name} has no years, and is taken as {reader.year}."
            )
        if not (table.columns.keys() & {"escapement", "index_count"} or is_export(table)):
            raise Refused(
                f"None of the counts in {table.name} is read. Its headings are: "
                f"{table.heading_list()}. Name one with --column escapement=HEADING or "
                "--column index_count=HEADING."
            )
        if reader.year is None and "season" not in table.columns:
            # Past years may be entered in any season, and all later ones read them.
            latest = job.station().seasons.order_by("year").last()
            years = job.each(table, lambda row: row.value("year", YEAR))
            reader.year = latest.year if latest else max(years, default=YEAR.low) + 1
            job.report.note("Past years", f"They are entered in the {reader.year} season.")
        yield from reader.read(table)


def fit(sample: Sample) -> LayoutFit | None:
    shape = _widened(FormShape(FORM, sample.station, sample.options).shape)
    table = sample.table(shape.excusing(["year"]))
    if table is None or not table.columns.keys() & {"escapement", "index_count"}:
        return None
    dated = sample.table(Shape([Column("date")]))
    strength = Strength.LIKELY if "year" in table.columns else Strength.POSSIBLE
    return fit_export(FORM, sample) or (None if dated else fit_of(table, shape, strength))


add_layout(
    Layout(
        FORM.route,
        FORM.plural,
        "A row per year: its index count, its escapement or both.",
        read,
        files=(FileInput("file", FORM.plural, positional=True, many=True),),
        options=(OTHER_YEARS,),
        year_optional=True,
        order=75,
        template=partial(flat_fields, FORM),
        fit=fit,
    )
)
