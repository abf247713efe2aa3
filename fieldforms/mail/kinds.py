"""The kinds of letter. A higher floor adds its own with `add_kind`."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass

from fieldforms.mail.content import Content
from fieldforms.models.mail import Letter


@dataclass(frozen=True)
class Kind:
    name: str
    label: str
    # Called as the letter is sent. None if there is nothing left to say.
    write: Callable[[Letter], Content | None]
    # How long it is worth sending.
    keeps: datetime.timedelta
    # News of rivers goes only to a confirmed address that has not stopped it.
    news: bool = False


KINDS: dict[str, Kind] = {}


def add_kind(kind: Kind) -> Kind:
    KINDS[kind.name] = kind
    return kind
