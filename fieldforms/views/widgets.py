"""HTML inputs for kinds of value. They pass text on; the services do the checking."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils.datastructures import MultiValueDict
from django.utils.safestring import SafeString

from fieldforms.borrowed import owner_of
from fieldforms.kinds import Choice, Clock, Day, Kind, Note, Rating, Real, Whole, YesNo
from fieldforms.protocol.groups import Setting
from fieldforms.protocol.season import SpeciesList
from fieldforms.protocol.surveys import SpeciesOrNone
from fieldforms.species import CATALOGUE, species_code, species_name


class SpeciesPicker(forms.Widget):
    """A menu for each species, in order, and a box for one that no menu lists."""

    def __init__(self, *, first_label: str = "Main species", no_species: str = "") -> None:
        super().__init__()
        self.first_label, self.no_species = first_label, no_species

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> str | None:
        if name not in data:
            return None
        picked = data.getlist(name) if isinstance(data, MultiValueDict) else [data[name]]
        return ", ".join(filter(None, map(str.strip, picked))) or self.no_species

    def render(
        self, name: str, value: Any, attrs: dict[str, Any] | None = None, renderer: Any = None
    ) -> SafeString:
        names = [] if value in (None, self.no_species) else value.split(",")
        picked = list(dict.fromkeys(species_code(each) for each in names if each.strip()))
        context = {
            "name": name,
            "id": (attrs or {}).get("id", ""),
            "first_label": self.first_label,
            "slots": [*picked, ""],
            "choices": [
                (code, species_name(code)) for code in dict.fromkeys([*CATALOGUE, *picked])
            ],
        }
        return render_to_string("setup/species_picker.html", context)


def _options(kind: Kind[Any]) -> list[tuple[str, str]] | None:
    if isinstance(kind, Rating):
        return [(str(n), f"{n} {label}") for n, (label, _) in enumerate(kind.steps, kind.low)]
    if isinstance(kind, Choice):
        return list(kind.labels.items())
    return [("true", "Yes"), ("false", "No")] if isinstance(kind, YesNo) else None


def widget_for(kind: Kind[Any], *, allow_blank: bool) -> forms.Widget:
    if options := _options(kind):
        return forms.Select(choices=[("", "—"), *options] if allow_blank else options)
    if isinstance(kind, Whole | Real):
        step = 1 if isinstance(kind, Whole) else "any"
        return forms.NumberInput({"min": kind.low, "max": kind.high, "step": step})
    if isinstance(kind, Day | Clock):
        return forms.TextInput({"type": kind.name})
    return forms.Textarea({"rows": 2}) if isinstance(kind, Note) else forms.TextInput()


def input_for(
    kind: Kind[Any], *, label: str, unit: str = "", help_text: str = "", allow_blank: bool = True
) -> forms.CharField:
    return forms.CharField(
        label=f"{label} ({unit})" if unit else label,
        help_text=help_text,
        required=False,
        widget=widget_for(kind, allow_blank=allow_blank),
    )


def setting_input(setting: Setting) -> forms.CharField:
    """Its hint says whose the default is, if it belongs to one river."""
    help_text = setting.help
    if owner := owner_of(setting.name):
        help_text += f" The default, {setting.text_of(setting.default)}, is from {owner}."
    field = input_for(
        setting.kind,
        label=setting.label,
        unit=setting.unit,
        help_text=help_text.strip(),
        allow_blank=setting.default is None,
    )
    if isinstance(setting.kind, SpeciesOrNone):
        field.widget = SpeciesPicker(first_label=setting.label, no_species="none")
    elif isinstance(setting.kind, SpeciesList):
        field.widget = SpeciesPicker()
    return field
