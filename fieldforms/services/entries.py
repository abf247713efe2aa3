"""Moves records between their table rows and their JSON spelling."""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any
from uuid import UUID

from django.db.models import F, QuerySet

from fieldforms.definitions import FORMS, Form
from fieldforms.kinds import AtSite
from fieldforms.models import Season, Site, Version
from fieldforms.services.changes import Entry


def read_entries(form: Form, records: QuerySet[Any]) -> Iterator[Entry]:
    """The records of a queryset, in its order, without building model instances."""
    fields = form.fields.values()
    columns = [f"{f.name}__code" if isinstance(f.kind, AtSite) else f.name for f in fields]
    rows = records.values_list("id", "state", "version", "revision", *columns)
    for record_id, state, version, revision, *stored in rows.iterator(2000):
        values = {
            field.name: None if value is None else field.kind.to_json(value)
            for field, value in zip(fields, stored, strict=True)
        }
        yield Entry(form, record_id, values, state, version, revision)


def season_records(form: Form, season: Season) -> QuerySet[Any]:
    """All of a season's records of one form, voided and contested ones too."""
    return form.model._default_manager.filter(season=season)


def find_entry(form: Form, season: Season, record_id: UUID) -> Entry | None:
    found = list(read_entries(form, season_records(form, season).filter(pk=record_id)))
    return found[0] if found else None


def entry_at(version: Version) -> Entry:
    form = FORMS[version.form]
    # A field added since the version was written reads as blank.
    values = {name: version.values.get(name, blank) for name, blank in form.blank().items()}
    return Entry(form, version.record_id, values, version.state, version.number, version.revision)


def as_row(
    entry: Entry, season: Season, sites: Mapping[str, Site], now: datetime.datetime
) -> dict[str, Any]:
    row = {
        "id": entry.id,
        "season_id": season.pk,
        "state": str(entry.state),
        "version": entry.version,
        "revision": entry.revision,
        "updated_at": now,
        "slot": entry.slot,
    }
    for name, field in entry.form.fields.items():
        value = entry.values[name]
        if value is not None:
            at_site = isinstance(field.kind, AtSite)
            value = sites[value].pk if at_site else field.kind.to_python(value)
        row[field.column_name] = value
    return row


def in_field_order(form: Form, records: QuerySet[Any]) -> QuerySet[Any]:
    """As on paper: by date, then time or slot, then as entered."""
    names = [name for name in ("date", "hour", "time", *form.slot) if name in form.fields]
    return records.order_by(*(F(name).asc(nulls_last=True) for name in names), "entry_order")
