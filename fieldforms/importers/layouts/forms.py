"""A layout for every form, made from its definition."""

from collections.abc import Iterator
from functools import partial

from fieldforms.definitions import FORMS, Form
from fieldforms.errors import Refused
from fieldforms.importers.fitting import LayoutFit, Sample, Strength, fit_of
from fieldforms.importers.form_columns import count_fields, flat_fields
from fieldforms.importers.form_shapes import COUNTING_FORMS, FormShape
from fieldforms.importers.form_tables import FormTable, is_export
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.importers.table import FileTable
from fieldforms.importers.unread import unread_columns
from fieldforms.importers.vocabulary import phrases, words_in
from fieldforms.kinds import Choice
from fieldforms.models import SiteKind

OTHER_YEARS = Option(
    "other_years",
    "Rows of other years",
    Choice({"skip": "Skip and list them", "import": "Import into their own seasons"}),
    "They are skipped unless you choose otherwise.",
)
# Columns that many kinds of file have, and that tell nothing of the form.
COMMON = frozenset(
    phrases(
        "date, time, hour, site, species, season, year, station, id, state, crew, observer,"
        "comment, latitude, longitude, method, direction, weather, count, sex, length, age, up,"
        "length_type, down, net, small, minutes, minutes_watched, water_level, water_temperature,"
        "estimate, file"
    )
)
# A file that has no more of a form than these is not of that form.
PLACE = frozenset(phrases("date, time, hour, site, species, season, year, crew, comment, station"))
# Other projects' weir counts have a layout of their own, and they have no relayed totals.
OWN_TABLES_ONLY = ("weir_count", "fish_tally", "voice_total")
# A template that was filled in has this many of its form's fields under their own names.
TEMPLATE_SHARE = 0.9


def read(form: Form, job: Job) -> Iterator[Proposal]:
    for upload in job.files["file"]:
        reader = FormTable(job, form)
        yield from reader.read(job.table(upload, reader.shape))


def fit_export(form: Form, sample: Sample) -> LayoutFit | None:
    """For a table that Upriver wrote: an export, or a template."""
    shape = FormShape(form, sample.station, sample.options).shape
    table = sample.table(shape)
    if table is None:
        return None
    names = [field.name for field in flat_fields(form, [])]
    if sum(map(table.has, names)) < TEMPLATE_SHARE * len(names):
        return None
    if is_export(table):
        return fit_of(table, shape, Strength.CERTAIN, "it is one of Upriver's exported tables")
    return None if list(unread_columns(table, shape)) else fit_of(table, shape, Strength.CERTAIN)


def fit(form: Form, sample: Sample) -> LayoutFit | None:
    columns = FormShape(form, sample.station, sample.options)
    table = sample.table(columns.shape)
    if table is None:
        return None
    if (own := fit_export(form, sample)) or form.name in OWN_TABLES_ONLY:
        return own
    counts = set(count_fields(form))
    by_heading = any(map(columns.shape.also_reads, table.headings))
    try:
        found = {each.name for each in columns.found_in(table)}
    except Refused:
        # It lacks only its species, which the import will ask for.
        found = set(table.columns)
    strength = _strength(form, sample, table, found, by_heading or bool(found & counts))
    return fit_of(table, columns.shape, strength) if strength else None


def _strength(
    form: Form, sample: Sample, table: FileTable, found: set[str], has_counts: bool
) -> Strength | None:
    titles = words_in(" ".join([sample.upload.name, *map(" ".join, table.above)]))
    if (form.name in COUNTING_FORMS and not has_counts) or not (found - PLACE):
        return None
    if form.name == "tower_count":
        if "clarity" in found or "tower" in titles:
            return Strength.CERTAIN
        has_tower = sample.station and sample.station.sites.filter(kind=SiteKind.TOWER).exists()
        return Strength.LIKELY if has_tower else Strength.POSSIBLE
    if form.name == "survey":
        is_titled = not {"survey", "surveys", "aerial", "redd", "spawner"}.isdisjoint(titles)
        if found & {"live", "dead"} or is_titled or table.has("survey date"):
            return Strength.LIKELY
    if form.name == "net_set" and not table.has("catch"):
        found = found - {"catch"}
    required = {name for name, field in form.fields.items() if field.required}
    if found - COMMON - required or len(required - COMMON) > 1 or required & {"cinch", "mile"}:
        return Strength.LIKELY
    return Strength.POSSIBLE if form.name != "survey" or "site" in found else None


for form in FORMS.values():
    add_layout(
        Layout(
            form.route,
            form.plural,
            "A row per record: new ones, or an exported table with your corrections.",
            partial(read, form),
            files=(FileInput("file", form.plural, positional=True, many=True),),
            options=(OTHER_YEARS,),
            year_optional=True,
            order=90,
            template=partial(flat_fields, form),
            from_form=True,
            fit=partial(fit, form),
        )
    )
