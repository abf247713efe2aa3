"""Reads what surrounds a change's values: ids, base version, reason."""

import datetime
from collections.abc import Callable, Mapping
from typing import Any, TypeVar
from uuid import UUID

from fieldforms.errors import Refused
from fieldforms.kinds import Note, Whole, is_blank, shown

T = TypeVar("T")
as_version = Whole(0, 2**31 - 1).clean
as_reason = Note().clean


def as_uuid(raw: object) -> UUID:
    try:
        return UUID(str(raw))
    except ValueError:
        raise ValueError(f"{shown(raw)} is not a UUID.") from None


def as_object(raw: object) -> dict[str, Any]:
    if not isinstance(raw, dict):
        raise ValueError("This must be an object of fields and their values.")
    return raw


def as_moment(raw: object) -> datetime.datetime | None:
    """A device's clock reading. An unreadable one is dropped, since it must not cost the entry."""
    try:
        moment = datetime.datetime.fromisoformat(str(raw))
    except ValueError:
        return None
    return moment if moment.tzinfo and 1900 < moment.year < 3000 else None


def take(body: Mapping[str, Any], name: str, read: Callable[[object], T]) -> T | None:
    try:
        return None if is_blank(body.get(name)) else read(body[name])
    except ValueError as error:
        raise Refused({name: str(error)}) from None


def need(body: Mapping[str, Any], name: str, read: Callable[[object], T]) -> T:
    value = take(body, name, read)
    if value is None:
        raise Refused({name: "This is required."})
    return value
