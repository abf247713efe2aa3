"""What goes into the write service, and what comes out."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any
from uuid import UUID, uuid4

from django.contrib.auth.models import User

from fieldforms.definitions import Form, Values
from fieldforms.models import Source, State, Token


@dataclass(frozen=True)
class Actor:
    source: Source
    user: User | None = None
    token: Token | None = None
    # A tablet's name, or an imported file's.
    device: str = ""
    batch: UUID | None = None

    @property
    def author(self) -> str:
        return self.user.get_username() if self.user else ""

    def signature(self) -> dict[str, Any]:
        """The columns of a history row that say who made it."""
        return {
            "user_id": self.user.pk if self.user else None,
            "token_id": self.token.pk if self.token else None,
            "author": self.author,
            "device": self.device[:255],
            "source": str(self.source),
        }


COMMAND_LINE = Actor(Source.COMMAND)
# Beside a form's fields, a change may set this one to void a record or bring it back.
VOIDED = "voided"


@dataclass(frozen=True, slots=True)
class Change:
    """A new record, or an edit of the fields named in `values`."""

    form: Form
    values: Mapping[str, Any]
    record_id: UUID = field(default_factory=uuid4)
    # The version that the author saw: 0 for none, None to edit whatever is stored.
    base_version: int | None = None
    # What the author saw in the edited fields, where unsent edits made it differ from that version.
    base_values: Mapping[str, Any] | None = None
    operation_id: UUID | None = None
    reason: str = ""
    entered_at: datetime.datetime | None = None


@dataclass(frozen=True, slots=True)
class Entry:
    """A record at one version."""

    form: Form
    id: UUID
    values: Values
    state: str
    version: int
    revision: int

    @property
    def counts(self) -> bool:
        return self.state == State.ACTIVE

    @property
    def slot(self) -> str | None:
        return self.form.slot_of(self.values) if self.counts else None

    def editable(self) -> Values:
        """All that a change can set."""
        return {**self.values, VOIDED: self.state == State.VOIDED}


@dataclass(frozen=True, slots=True)
class Touch:
    """A record before and after a write."""

    before: Entry | None
    after: Entry


class Status(StrEnum):
    APPLIED = "applied"
    ALREADY_APPLIED = "already_applied"
    CONFLICT = "conflict"
    INVALID = "invalid"
    # Kept for a biologist to review, because the season is final.
    HELD = "held"


@dataclass(frozen=True, slots=True)
class Outcome:
    status: Status
    # The record as it stands afterwards, if there is one.
    entry: Entry | None = None
    # False when the change asked for what was already stored.
    wrote: bool = False
    conflict_id: UUID | None = None
    errors: Mapping[str, str] = field(default_factory=dict)
