"""OpenAPI descriptions of records, built from their forms."""

from functools import cache
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fieldforms.definitions import Form
from fieldforms.kinds import Kind
from fieldforms.models import State

Serializer = serializers.Serializer[Any]


def described(kind: Kind[Any], help_text: str, unit: str, **options: Any) -> serializers.JSONField:
    """A field that only documents a kind; the write service does the checking."""
    field_class = extend_schema_field(kind.json_schema())(
        type("Kind", (serializers.JSONField,), {})
    )
    field: serializers.JSONField = field_class(
        help_text=f"{help_text} Unit: {unit}." if unit else help_text, **options
    )
    return field


@cache
def record_serializer(form: Form) -> type[Serializer]:
    fields: dict[str, Any] = {
        "id": serializers.UUIDField(required=False, help_text="Make your own, so a retry is safe."),
        "version": serializers.IntegerField(read_only=True),
        "revision": serializers.IntegerField(read_only=True),
        "state": serializers.ChoiceField(State.choices, read_only=True),
    }
    for field in form.fields.values():
        fields[field.name] = described(
            field.kind,
            field.help or f"{field.label}.",
            field.unit,
            required=field.required,
            allow_null=not field.required,
        )
    for derived in form.derived:
        fields[derived.name] = described(
            derived.kind, f"{derived.label}.", derived.unit, read_only=True, allow_null=True
        )
    fields["voided"] = serializers.BooleanField(write_only=True, required=False)
    fields["base_version"] = serializers.IntegerField(
        write_only=True, required=False, min_value=0, help_text="The version that you edited."
    )
    fields["change_reason"] = serializers.CharField(write_only=True, required=False)
    return type(f"{form.model.__name__}Serializer", (serializers.Serializer,), fields)
