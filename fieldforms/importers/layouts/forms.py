"""A layout for every form, made from its definition."""

from collections.abc import Iterator
from functools import partial

from fieldforms.definitions import FORMS, Form
from fieldforms.importers.form_tables import FormTable, flat_fields
from fieldforms.importers.job import Job
from fieldforms.importers.layout import FileInput, Layout, Option, Proposal, add_layout
from fieldforms.kinds import Choice

OTHER_YEARS = Option(
    "other_years",
    "Rows of other years",
    Choice({"skip": "Skip and list them", "import": "Import into their own seasons"}),
    "They are skipped unless you choose otherwise.",
)


def read(form: Form, job: Job) -> Iterator[Proposal]:
    reader = FormTable(job, form)
    return reader.read(job.table(job.files["file"][0], reader.shape))


for form in FORMS.values():
    add_layout(
        Layout(
            form.route,
            form.plural,
            "A row per record: new ones, or an exported table with your corrections.",
            partial(read, form),
            files=(FileInput("file", form.plural, positional=True),),
            options=(OTHER_YEARS,),
            year_optional=True,
            order=90,
            template=partial(flat_fields, form),
            from_form=True,
        )
    )
