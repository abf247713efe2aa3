"""The import page's forms, built from what a layout declares."""

from dataclasses import replace
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from fieldforms.errors import Refused
from fieldforms.importers.files import MOST_BYTES, Upload, check_size, unpacked_size
from fieldforms.importers.layout import READING_OPTIONS, SELECTING_OPTIONS, FileInput, Layout
from fieldforms.kinds import Note
from fieldforms.models import Season
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_name
from fieldforms.views.widgets import input_for

CREATE = "Set up what is missing"


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class UploadsField(forms.Field):
    """Gives a list of uploads, for an input of one file or of many."""

    def __init__(self, file: FileInput, label: str, key: str = "") -> None:
        limit = {"data-most-bytes": MOST_BYTES}
        super().__init__(
            label=label,
            help_text=file.help,
            required=file.required and not file.per_species,
            widget=FilesInput(limit) if file.many else forms.FileInput(limit),
        )
        self.input, self.key = file.name, key

    def to_python(self, value: Any) -> list[Upload]:
        given: list[UploadedFile[bytes]] = (
            value if isinstance(value, list) else [value] if value else []
        )
        try:
            for file in given:
                check_size(file.name or "", file.size or 0)
            uploads = [Upload(file.name or "", file.read()) for file in given]
            for upload in uploads:
                unpacked_size(upload)
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None
        return uploads


class OptionsForm(forms.Form):
    """How to read the files. It can be sent again from the preview, without a new upload."""

    def __init__(self, *, layout: Layout, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.layout = layout
        self.offered = (*layout.main_options, *SELECTING_OPTIONS, *READING_OPTIONS)
        for option in self.offered:
            kind = Note() if option.many else option.kind
            hint = f"{option.help} One on each line." if option.many else option.help
            self.fields[option.name] = input_for(kind, label=option.label, help_text=hint)
            self.fields[option.name].required = option.required
            if isinstance(given := self.initial.get(option.name), list):
                self.initial[option.name] = "\n".join(given)
        self.fields["create"] = forms.BooleanField(
            label=CREATE,
            help_text="Makes any season, site or species that the files need.",
            required=False,
        )

    def main_fields(self) -> list[forms.BoundField]:
        return [*(self[option.name] for option in self.layout.main_options), self["create"]]

    def selecting_fields(self) -> list[forms.BoundField]:
        return [self[option.name] for option in SELECTING_OPTIONS]

    def reading_fields(self) -> list[forms.BoundField]:
        return [self[option.name] for option in READING_OPTIONS]

    def options(self) -> dict[str, Any]:
        options = {"create": self.cleaned_data["create"]}
        for option in self.offered:
            text = self.cleaned_data[option.name]
            options[option.name] = text.splitlines() if option.many else text
        return options


class UploadForm(OptionsForm):
    def __init__(self, *, layout: Layout, season: Season, **arguments: Any) -> None:
        super().__init__(layout=layout, **arguments)
        self.inputs: dict[str, UploadsField] = {}
        for file in layout.files:
            if file.per_species:
                for code in SeasonSettings.of(season).species:
                    label = f"{species_name(code)} {file.label.lower()}"
                    self.inputs[f"{file.name}-{code}"] = UploadsField(file, label, code)
            else:
                self.inputs[file.name] = UploadsField(file, file.label)
        self.fields.update(self.inputs)

    def file_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.inputs]

    def uploads(self) -> dict[str, list[Upload]]:
        files: dict[str, list[Upload]] = {file.name: [] for file in self.layout.files}
        for name, field in self.inputs.items():
            files[field.input] += [replace(u, key=field.key) for u in self.cleaned_data[name]]
        return files

    def clean(self) -> None:
        if not self.errors and not any(self.uploads().values()):
            raise forms.ValidationError("Choose a file to import.")
