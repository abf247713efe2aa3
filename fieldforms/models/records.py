"""A record, and the form that describes it. `fieldforms.definitions` declares forms."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

from django.db import models

from fieldforms.kinds import AtSite, BySpecies, Kind
from fieldforms.models.stations import Season
from fieldforms.roles import Need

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
    compute: Callable[[Values, Season], Any]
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

    def derive(self, values: Values, season: Season) -> Values:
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


class State(models.TextChoices):
    ACTIVE = "active", "Counts"
    VOIDED = "voided", "Voided"
    # A second record for one slot, kept until a person chooses between the two.
    CONTESTED = "contested", "In conflict"


class Record(models.Model):
    """The present state of one entry. Only `fieldforms.services.writing` writes it."""

    form: ClassVar[Form]

    id = models.UUIDField(primary_key=True)
    season = models.ForeignKey(Season, models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(max_length=10, choices=State)
    version = models.IntegerField()
    revision = models.BigIntegerField()
    # The revision at which it was created; edits leave it alone.
    entry_order = models.BigIntegerField()
    updated_at = models.DateTimeField()
    # Null unless the record holds a slot, so that the constraint binds only those that count.
    slot = models.TextField(null=True)  # noqa: DJ001

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["season", "slot"], name="%(class)s_one_per_slot")
        ]

    @classmethod
    def counting(cls, season: Season) -> models.QuerySet[Self]:
        """The season's records that enter its estimates."""
        return cls._default_manager.filter(season=season, state=State.ACTIVE)

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        """Why values that are each possible cannot stand together, by field."""
        return {}
