"""The tables that mirror a model row for row, so that a package can put them back."""

import datetime
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models

from estimation.engine.tables import Column, Row, Table
from estimation.publishing.exports.tabular import Coded
from fieldforms.models import Conflict, Flag, ProtocolChange, Season, Site, Version


def _not_a_number(text: str) -> NoReturn:
    raise ValueError(f"{text} is not a number")


def read_json(text: str | bytes) -> Any:
    return json.loads(text, parse_constant=_not_a_number)


def json_text(value: Any) -> str:
    return json.dumps(value, sort_keys=True, ensure_ascii=False, default=plain)


def plain(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value) if isinstance(value, UUID) else value


def stored_value(field: Any, value: Any) -> Any:
    """A file's value as the model's field holds it. Raises ValueError."""
    if isinstance(field, models.JSONField):
        if value is None and not field.null:
            raise ValueError(f"{field.name} is missing")
        return value
    if value in (None, ""):
        if field.null or field.empty_strings_allowed:
            return None if field.null else ""
        raise ValueError(f"{field.name} is missing")
    if isinstance(field, models.BooleanField) and isinstance(value, str):
        value = value.capitalize()
    try:
        return field.clean(value, None)
    except ValidationError as error:
        raise ValueError(f"{field.name}: {' '.join(error.messages)}") from None


@dataclass(frozen=True)
class Log:
    """Each column is the model's field of the same name."""

    model: Any
    table: Table
    order: tuple[str, ...]

    def rows(self, season: Season) -> Iterator[Row]:
        owner = {"station": season.station} if self.model is Site else {"season": season}
        found = self.model.objects.filter(**owner).order_by(*self.order)
        as_json = self._json_columns()
        for row in found.values(*self.table.names).iterator(2000):
            yield {
                name: json_text(value) if name in as_json and value is not None else plain(value)
                for name, value in row.items()
            }

    def read(self, cells: Mapping[str, str]) -> Row:
        """A CSV row as the model's values. Raises ValueError."""
        row = {}
        for name in self.table.names:
            field, text = self.model._meta.get_field(name), cells[name]
            is_json = isinstance(field, models.JSONField)
            row[name] = stored_value(
                field, (read_json(text) if text else None) if is_json else text
            )
        return row

    def _json_columns(self) -> set[str]:
        return {f.name for f in self.model._meta.fields if isinstance(f, models.JSONField)}


def mirror(model: Any, name: str, title: str, about: str, order: str, /, **meanings: str) -> Log:
    def column(name: str, meaning: str) -> Column:
        field = model._meta.get_field(name)
        kinds: dict[str, Any] = {
            "IntegerField": "integer",
            "BigIntegerField": "integer",
            "BooleanField": "boolean",
            "DateField": "date",
        }
        kind = kinds.get(field.get_internal_type(), "text")
        if isinstance(field, models.DateTimeField):
            meaning += " ISO 8601, in UTC."
        label = name.replace("_", " ").capitalize()
        can_filter = name in ("form", "record_id", "author", "source", "date", "rule")
        return Coded(name, kind, label, meaning, "", can_filter, dict(field.choices or ()))

    columns = tuple(column(*pair) for pair in meanings.items())
    return Log(model, Table(name, title, about, columns), tuple(order.split()))


_WHO = {
    "author": "The account that made the change, or enrolled its tablet; empty for a command.",
    "device": "The tablet's name, or the imported file's.",
    "source": "The route by which it came.",
    "at": "When the server stored it.",
    "reason": "Why, where its author said.",
}
EDITS = mirror(
    Version,
    "edits",
    "Edit history",
    "A row for every change to a record, with the record as the change left it.",
    "revision",
    revision="The change's place in the season's sequence.",
    form="The record's form.",
    record_id="The record's UUID.",
    number="The record's version.",
    action="What was done.",
    state="The record's state afterwards.",
    values="The record's fields afterwards, as JSON. Blank fields are left out.",
    offered="The part of the change that met another's edit and was not applied, as JSON.",
    entered_at="When it was entered, by the tablet's clock.",
    batch="Shared by the changes of one import.",
    **_WHO,
)
SETTING_CHANGES = mirror(
    ProtocolChange,
    "setting-changes",
    "Changes of settings",
    "A row for each time that the season's settings were saved.",
    "revision id",
    revision="The change's place in the season's sequence.",
    before="The values replaced, as JSON.",
    after="The new values, as JSON.",
    **_WHO,
)
FLAGS = mirror(
    Flag,
    "flags",
    "Flags",
    "A row for each unlikely thing that a check found. It is open until accepted or cleared.",
    "id",
    rule="The check that raised it.",
    scope="What the check examined.",
    key="Which of that check's findings it is.",
    form="The record's form.",
    record_id="The record's UUID, if it is about one record.",
    date="The day that it is about.",
    field="The field that it is about.",
    message="What was found.",
    suggestion="Values that would mend it, as JSON.",
    raised_at="When it was found.",
    accepted_at="When a biologist let the value stand.",
    accepted_by="That biologist.",
    note="Why the value stands.",
    cleared_at="When the check stopped finding it.",
)
CONFLICTS = mirror(
    Conflict,
    "conflicts",
    "Conflicts",
    "A row for each pair of entries that could not both count.",
    "at id",
    id="The conflict's UUID.",
    kind="How the two entries met.",
    form="The records' form.",
    record_id="The earlier record.",
    rival_id="The later record, where two claim one slot.",
    offered="The later entry's values, as JSON.",
    author="The account that made the later entry.",
    device="Its tablet.",
    at="When it arrived.",
    settled_at="When the conflict ended.",
    settled_by="Who ended it.",
    kept="“earlier” or “later”; empty if a record was voided or moved.",
)
SITES = mirror(
    Site,
    "sites",
    "Sites",
    "A row for each of the station's sites.",
    "id",
    code="The code by which records name it.",
    name="Its name.",
    kind="What kind of place it is.",
    stream_code="Its code in the anadromous waters catalogue.",
    in_index="Whether a tributary's peak count is part of the survey index.",
)
