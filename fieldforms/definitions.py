"""One definition per form: its fields drive the API, tablet, pages, importers and exports."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.db import models

from fieldforms.kinds import Kind
from fieldforms.models.records import Derived, Field, Form, Record, Values
from fieldforms.roles import Need

__all__ = [
    "FORMS",
    "Derived",
    "Field",
    "Form",
    "Values",
    "defaulted",
    "field_form",
    "optional",
    "required",
]

T = TypeVar("T")
R = TypeVar("R", bound=Record)

FORMS: dict[str, Form] = {}


def _declare(column: Any, **declaration: Any) -> Any:
    column.declaration = declaration
    return column


def required(label: str, kind: Kind[T], **notes: Any) -> models.Field[T, T]:
    """A field that every record must have. `notes` are `unit`, `help` and `carry`."""
    column: models.Field[T, T] = _declare(
        kind.column(), label=label, kind=kind, required=True, **notes
    )
    return column


def optional(label: str, kind: Kind[T], **notes: Any) -> models.Field[T | None, T | None]:
    column: models.Field[T | None, T | None] = _declare(
        kind.column(null=True, blank=True), label=label, kind=kind, **notes
    )
    return column


def defaulted(label: str, kind: Kind[T], default: T, **notes: Any) -> models.Field[T, T]:
    """A field that takes `default` when it is left blank."""
    stored = kind.column(default=dict if default == {} else default)
    column: models.Field[T, T] = _declare(stored, label=label, kind=kind, default=default, **notes)
    return column


def field_form(
    name: str,
    label: str,
    *,
    plural: str | None = None,
    route: str | None = None,
    slot: tuple[str, ...] = (),
    derived: tuple[Derived, ...] = (),
    need: Need = Need.ENTER,
    on_tablet: bool = True,
) -> Callable[[type[R]], type[R]]:
    """Register a record model as a form. `route` is its name in URLs."""

    def register(model: type[R]) -> type[R]:
        fields = {
            column.name: Field(column.name, **column.declaration)
            for column in model._meta.local_fields
            if hasattr(column, "declaration")
        }
        model.form = FORMS[name] = Form(
            name=name,
            label=label,
            plural=plural or f"{label}s",
            route=route or f"{name.replace('_', '-')}s",
            model=model,
            fields=fields,
            slot=slot,
            derived=derived,
            need=need,
            on_tablet=on_tablet,
        )
        return model

    return register
