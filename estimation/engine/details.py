"""Typed values in and out of an output's `details`, which are stored as plain JSON.

A shape is a dataclass, or a dict of them. It may hold named tuples, dates, lists and dicts. A field
that is added later needs a default, which is what it is in outputs stored before.
"""

import datetime
from typing import Any, TypeVar, get_type_hints

from cattrs import Converter

Shape = TypeVar("Shape")

_converter = Converter(detailed_validation=False)
_converter.register_unstructure_hook(datetime.date, datetime.date.isoformat)
_converter.register_structure_hook(datetime.date, lambda text, _: datetime.date.fromisoformat(text))


@_converter.register_structure_hook_factory(lambda kind: hasattr(kind, "_field_defaults"))
def _named_tuple(kind: Any, converter: Converter) -> Any:
    """One that was stored before its last fields were added has their defaults."""
    fields = [(converter.get_structure_hook(each), each) for each in get_type_hints(kind).values()]
    return lambda stored, _: kind(
        *(hook(value, each) for (hook, each), value in zip(fields, stored, strict=False))
    )


def as_json(value: Any) -> Any:
    return _converter.unstructure(value)


def as_details(value: Any) -> dict[str, Any]:
    """Empty parts are left out, so that an output with nothing to say is empty."""
    return {name: part for name, part in as_json(value).items() if part not in ([], {})}


def from_json(stored: Any, shape: type[Shape]) -> Shape:
    return _converter.structure(stored, shape)
