"""One definition per form: its fields drive the API, tablet, pages, importers and exports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from django.db import models

from fieldforms.kinds import AtSite, BySpecies, Kind
from fieldforms.roles import Need

if TYPE_CHECKING:
    from fieldforms.models.records import Record
    from fieldforms.models.stations import Season

T = TypeVar("T")
R = TypeVar("R", bound="Record")
# A record's fields in their JSON spelling, with None for a missing value.
Values = dict[str, Any]


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind[Any]
    required: bool = False
    default: Any = None
    unit: str = ""
    help: str = ""
    # The tablet carries the value over from the previous entry.
    carry: bool = False

    @cached_property
    def column_name(self) -> str:
        return f"{self.name}_id" if isinstance(self.kind, AtSite) else self.name

    def describe(self) -> dict[str, Any]:
        described = ("name", "label", "required", "default", "unit", "help", "carry")
        return {key: getattr(self, key) for key in described} | self.kind.describe()


@dataclass(frozen=True)
class Derived:
    """A value worked out from one record, shown beside it and never stored."""

    name: str
    label: str
    kind: Kind[Any]
    compute: Callable[[Values, "Season"], Any]
    unit: str = ""


@dataclass(frozen=True, eq=False)
class Form:
    name: str
    label: str
    plural: str
    route: str
    model: type["Record"]
    fields: Mapping[str, Field]
    slot: tuple[str, ...]
    derived: tuple[Derived, ...]
    need: Need
    on_tablet: bool

    def blank(self) -> Values:
        return {
            name: {} if isinstance(field.kind, BySpecies) else field.default
            for name, field in self.fields.items()
        }

    def slot_of(self, values: Mapping[str, Any]) -> str | None:
        """What no two counting records of a season may share, or None where any number may."""
        return "|".join(str(values[name]) for name in self.slot) if self.slot else None

    def derive(self, values: Values, season: "Season") -> Values:
        return {derived.name: derived.compute(values, season) for derived in self.derived}

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "label": self.label,
            "plural": self.plural,
            "route": self.route,
            "slot": list(self.slot),
            "fields": [field.describe() for field in self.fields.values()],
        }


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
