"""How settings are declared and read."""

import dataclasses
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from fieldforms.kinds import Kind

if TYPE_CHECKING:
    from fieldforms.models import Season


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    kind: Kind[Any]
    default: Any
    unit: str = ""
    help: str = ""
    # False for what belongs to one year, and so is not copied to the next season.
    lasting: bool = True

    def text_of(self, value: Any) -> str:
        return "" if value is None else self.kind.to_text(value)


def setting(label: str, kind: Kind[Any], default: Any, **notes: Any) -> Any:
    """Declare a field of a group. `default` is in its JSON spelling."""
    # With a default, so that a new setting breaks no program that builds its group by hand.
    return dataclasses.field(
        default_factory=lambda: None if default is None else kind.to_python(default),
        metadata={"label": label, "kind": kind, "default": default, **notes},
    )


@dataclass(frozen=True)
class Group:
    """Settings that belong together, as a typed object: `TowerSettings.of(season).shift_hours`."""

    title: ClassVar[str]
    order: ClassVar[int]

    @classmethod
    def settings(cls) -> list[Setting]:
        """Those that it declares itself, and not those of a group that it extends."""
        own = inspect.get_annotations(cls)
        return [Setting(f.name, **f.metadata) for f in dataclasses.fields(cls) if f.name in own]

    @classmethod
    def of(cls, season: "Season") -> Self:
        return cls.read(season.protocol)

    @classmethod
    def read(cls, protocol: Mapping[str, Any]) -> Self:
        values = {}
        for field in dataclasses.fields(cls):
            value = protocol.get(field.name, field.metadata["default"])
            values[field.name] = None if value is None else field.metadata["kind"].to_python(value)
        return cls(**values)

    def contradictions(self) -> dict[str, str]:
        """Why settings that are each possible cannot stand together, by setting."""
        return {}


def all_groups() -> list[type[Group]]:
    return sorted(Group.__subclasses__(), key=lambda group: group.order)


def all_settings() -> dict[str, Setting]:
    return {each.name: each for group in all_groups() for each in group.settings()}


def effective_protocol(season: "Season") -> dict[str, Any]:
    """Every setting's value for the season, defaults included, in its JSON spelling."""
    return {name: season.protocol.get(name, each.default) for name, each in all_settings().items()}
