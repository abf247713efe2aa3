"""The query parameters of a form's list, built from its fields."""

from functools import cache
from typing import Any

from django import forms
from django_filters import rest_framework as filters

from fieldforms.definitions import Field, Form
from fieldforms.kinds import AtSite, Day, Note, StoredAsText, Whole, YesNo
from fieldforms.models import State


class WholeFilter(filters.NumberFilter):  # type: ignore[misc]
    field_class = forms.IntegerField


def _filters_for(field: Field) -> dict[str, Any]:
    name, kind = field.name, field.kind
    if isinstance(kind, Day):
        return {
            name: filters.DateFilter(name),
            f"{name}_from": filters.DateFilter(name, "gte"),
            f"{name}_to": filters.DateFilter(name, "lte"),
        }
    if isinstance(kind, AtSite):
        return {name: filters.CharFilter(f"{name}__code")}
    if isinstance(kind, Whole):
        return {name: WholeFilter(name)}
    if isinstance(kind, YesNo):
        return {name: filters.BooleanFilter(name)}
    if isinstance(kind, StoredAsText) and not isinstance(kind, Note):
        return {name: filters.CharFilter(name)}
    return {}


@cache
def record_filters(form: Form) -> Any:
    declared: dict[str, Any] = {
        "state": filters.ChoiceFilter(
            choices=[*State.choices, ("all", "All")],
            # The view applies it, since leaving it out is a filter too.
            method=lambda records, name, value: records,
            help_text="Without it, only the records that count.",
        ),
        "since": WholeFilter("revision", "gt", help_text="Changed after this season revision."),
    }
    for field in form.fields.values():
        declared |= _filters_for(field)
    declared["Meta"] = type("Meta", (), {"model": form.model, "fields": []})
    return type(f"{form.model.__name__}Filters", (filters.FilterSet,), declared)
