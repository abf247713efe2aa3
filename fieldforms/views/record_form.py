"""The HTML form for any record."""

from typing import Any
from uuid import uuid4

from django import forms

from fieldforms.definitions import Form, Values
from fieldforms.display import Cell, Display
from fieldforms.errors import Refused
from fieldforms.kinds import AtSite, Species, YesNo
from fieldforms.models import Season
from fieldforms.services.changes import Change, Entry
from fieldforms.species import CATALOGUE, species_name
from fieldforms.views.widgets import input_for

# Forms whose counts are of whatever turns up, not only of the season's species.
COUNTS_ANY_SPECIES = {"net_set"}


class RecordForm(forms.Form):
    # Made when the page is, so that a double click or a reload saves one record.
    record_id = forms.UUIDField(widget=forms.HiddenInput)
    base_version = forms.IntegerField(min_value=0, widget=forms.HiddenInput)
    change_reason = forms.CharField(label="Reason for the change", max_length=1000, required=False)

    def __init__(
        self,
        *,
        season: Season,
        definition: Form,
        entry: Entry | None,
        values: Values,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.season, self.definition = season, definition
        self.display = Display(season)
        shown = [values]
        if definition.name in COUNTS_ANY_SPECIES:
            shown.append(dict.fromkeys(definition.fields, CATALOGUE))
        self.cells = self.display.cells(definition.fields.values(), shown)
        self.initial["record_id"] = entry.id if entry else uuid4()
        self.initial["base_version"] = entry.version if entry else 0
        for cell in self.cells:
            value = cell.read(values)
            self.fields[cell.key] = self._input(cell, value)
            self.initial[cell.key] = "" if value is None else cell.kind.to_text(value)

    def _input(self, cell: Cell, value: Any) -> forms.Field:
        field = self.definition.fields[cell.name]
        may_be_blank = field.default is None and not (field.required and value is not None)
        box = input_for(
            cell.kind,
            label=cell.label,
            unit=cell.unit,
            help_text="" if cell.species else field.help,
            allow_blank=may_be_blank,
        )
        choices = None
        if isinstance(cell.kind, AtSite):
            sites = self.season.station.sites.filter(kind__in=cell.kind.site_kinds)
            choices = list(sites.values_list("code", "name"))
        elif isinstance(cell.kind, Species):
            codes = dict.fromkeys([*self.display.species, *CATALOGUE, *([value] if value else [])])
            choices = [(code, species_name(code)) for code in codes]
        if choices is not None:
            box.widget = forms.Select(choices=[("", "—"), *choices] if may_be_blank else choices)
        if field.required and not isinstance(cell.kind, YesNo):
            box.label = f"{box.label} *"
        return box

    def inputs(self) -> list[forms.BoundField]:
        return [self[cell.key] for cell in self.cells]

    def change(self) -> Change:
        values: dict[str, Any] = {}
        # A cell that was not on the page when it was opened is no edit.
        for cell in (cell for cell in self.cells if cell.key in self.data):
            if cell.species:
                values.setdefault(cell.name, {})[cell.species] = self.cleaned_data[cell.key]
            else:
                values[cell.name] = self.cleaned_data[cell.key]
        said = self.cleaned_data
        return Change(
            self.definition,
            values,
            said["record_id"],
            said["base_version"],
            reason=said["change_reason"],
        )

    def by_input(self, refusal: Refused) -> Refused:
        """The refusal, with a count's cause moved to the box of the species that it names."""
        causes = {}
        for name, cause in refusal.causes.items():
            species, _, rest = cause.partition(": ")
            boxed = f"{name}.{species}" in self.fields
            causes[f"{name}.{species}" if boxed else name] = rest if boxed else cause
        return Refused(causes)
