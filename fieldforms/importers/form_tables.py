"""A table of any form's records, typed afresh or exported and then edited."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from fieldforms.definitions import Field, Form, Values
from fieldforms.errors import Refused
from fieldforms.fish_kinds import LENGTH, YEAR, serial_key
from fieldforms.importers.cells import Cells, is_unedited
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Proposal
from fieldforms.importers.reader import Column, Shape
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import Row, Table
from fieldforms.kinds import AtSite, BySpecies, Choice, Day, Whole, shown
from fieldforms.models import Season, SiteKind, State, Version
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import VOIDED, Entry
from fieldforms.services.entries import entry_at, read_entries, season_records
from fieldforms.services.merging import difference, edited
from fieldforms.species import CATALOGUE, species_name

STATE = Choice(dict(State.choices))
VERSION = Whole(1, 1_000_000)
# Columns of an export that describe a record and cannot be edited.
BOOKKEEPING = ("data status", "revision", "updated at")
# The API says `id` and `version`, and an export `record_id` and `record_version`.
PREFIXES = ("record ", "")
# The field that numbers the records of a form without a slot.
SERIALS = {"cwt_head": "cinch"}
_ALSO = {"date": ("day",), "comment": ("comments", "notes", "remarks"), "site": ("location",)}


def flat_fields(form: Form, species: Sequence[str]) -> list[Field]:
    """The form's fields as columns: a count by species takes one for each, as `up_chinook`."""
    return [field for field, _, _ in _flatten(form, species)]


def _flatten(form: Form, species: Sequence[str]) -> Iterator[tuple[Field, str, str | None]]:
    for name, field in form.fields.items():
        if isinstance(field.kind, BySpecies):
            for code in species:
                label, kind = f"{field.label} {species_name(code)}", field.kind.count
                own = replace(field, name=f"{name}_{code}", label=label, kind=kind, default=None)
                yield own, name, code
        else:
            yield field, name, None


def _column(form: Form, field: Field, name: str, code: str | None, offered: bool) -> Column:
    names = [field.label, *_ALSO.get(name, ())]
    if code:
        words = (code, *(CATALOGUE[code].aliases if code in CATALOGUE else ()))
        names += [both for word in words for both in (f"{word} {name}", f"{name} {word}")]
        if sum(isinstance(other.kind, BySpecies) for other in form.fields.values()) == 1:
            names += words
    # A label gives way to another field of that name.
    names = [label for label in names if label.lower() not in form.fields.keys() - {name}]
    for unit in ("mm", "cm") if field.kind is LENGTH else filter(None, [field.unit]):
        names += [f"{field.name} {unit}", f"{field.label} {unit}"]
    required = field.required and not isinstance(field.kind, AtSite)
    return Column(field.name, tuple(names), required=required, offered=offered)


def is_export(table: Table) -> bool:
    return any(table.positions(f"{p}id") and table.positions(f"{p}version") for p in PREFIXES)


def by_serial(form: Form, season: Season, name: str) -> dict[str, list[Entry]]:
    """The season's records under a number that people write on things, such as a cinch strap."""
    found = defaultdict(list)
    for entry in read_entries(form, form.model.counting(season)):
        if entry.values[name]:
            found[serial_key(entry.values[name])].append(entry)
    return dict(found)


class FormTable:
    def __init__(self, job: Job, form: Form) -> None:
        self.job, self.form, self.year = job, form, job.options["year"]
        seasons = {season.year: season for season in job.station().seasons.all()}
        self.settings = SeasonSettings.read(
            seasons[self.year].protocol if self.year in seasons else {}
        )
        listed = (code for s in seasons.values() for code in SeasonSettings.of(s).species)
        self.flat = list(_flatten(form, list(dict.fromkeys([*CATALOGUE, *listed]))))
        years = () if "year" in form.fields else ("year",)
        self.shape = Shape(
            [
                *(
                    _column(form, field, name, code, code in (None, *self.settings.species))
                    for field, name, code in self.flat
                ),
                Column("season", ("season year", *years), required=False),
                *(
                    Column(name, (f"record {name}",), required=False, offered=False)
                    for name in ("station", "id", "version", "state")
                ),
            ]
        )
        self._stored: dict[Season, dict[UUID, Entry]] = {}
        self._serials: dict[Season, dict[str, list[Entry]]] = {}
        self._lines: dict[UUID, int] = {}

    def read(self, table: Table) -> Iterator[Proposal]:
        self.cells = Cells(self.job, table)
        self.flat = [each for each in self.flat if each[0].name in table.columns]
        if is_export(table):
            self.cells.in_millimetres("length")
        codes = [*CATALOGUE, *self.settings.species]
        derived = [f"{each.name} {code}" for each in self.form.derived for code in ("", *codes)]
        self.job.note_unread(table, [*BOOKKEEPING, *derived])
        self.stations = {(row.text("station") or "").lower() for row in table.rows} - {""}
        station = self.job.station()
        if len(self.stations) == 1 and not self.stations & {station.code, station.name.lower()}:
            item = f"{table.name} is of {shown(min(self.stations))}, and goes into {station}."
            self.job.report.note("Is this the right station?", item, WARNING)
        return self.job.each(table, self._propose)

    def _propose(self, row: Row) -> Proposal | None:
        season = self._season(row)
        if season is None:
            return None
        record_id, state = self._record_id(row), row.value("state", STATE)
        if record_id and (entry := self._entries(season).get(record_id)):
            if base := self._exported(row, entry):
                after = edited(base.editable(), self._values(row, season, base))
                after[VOIDED] = state == State.VOIDED if state else after[VOIDED]
                edit = difference(base.editable(), after)
                return Proposal(season, self.form, edit, [row], base=base)
            if entry.counts:
                return Proposal(
                    season, self.form, self._values(row, season), [row], record_id=entry.id
                )
            state = entry.state
        if state not in (None, State.ACTIVE):
            self.job.report.skip(row, f"a {state} record")
            return None
        values = self._values(row, season)
        self._default_site(season, values)
        if (name := SERIALS.get(self.form.name)) and values.get(name):
            return self._by_serial(row, season, name, values)
        return Proposal(season, self.form, values, [row], key=str(record_id) if record_id else None)

    def _season(self, row: Row) -> Season | None:
        station, named = self.job.station(), (row.text("station") or "").lower()
        if len(self.stations) > 1 and named not in ("", station.code, station.name.lower()):
            self.job.report.skip(row, "of another station", WARNING)
            return None
        year = row.value("season", YEAR) or (self.year if row.text("id") else None)
        if year is None and "date" in self.form.fields:
            day = datetime.date.fromisoformat(row.required("date", Day(), self.year))
            first, last = self.settings.first_day, self.settings.last_day
            year = self.year if first and last and first <= day <= last else day.year
        if not (year or self.year):
            raise Refused(f"{row.place()} does not tell its season. Name one with --year.")
        is_other = self.year and year not in (None, self.year)
        if is_other and self.job.options["other_years"] != "import":
            self.job.report.skip(row, f"of {year}, not {self.year}", WARNING)
            return None
        return self.job.season(year or self.year)

    def _record_id(self, row: Row) -> UUID | None:
        """An `id` that is not Upriver's, such as a row number, names no record."""
        try:
            record_id = UUID(row.text("id") or "")
        except ValueError:
            if row.text("id") and is_export(row.table):
                raise row.bad(f"{shown(row.text('id'))} is not a record's id.", "id") from None
            return None
        if self._lines.setdefault(record_id, row.line) != row.line:
            cause = f"Row {self._lines[record_id]} has the same id. For a new record, clear it."
            raise row.bad(cause, "id")
        return record_id

    def _entries(self, season: Season) -> dict[UUID, Entry]:
        if season not in self._stored:
            entries = read_entries(self.form, season_records(self.form, season))
            self._stored[season] = {entry.id: entry for entry in entries}
        return self._stored[season]

    def _exported(self, row: Row, entry: Entry) -> Entry | None:
        number = row.value("version", VERSION)
        if number in (None, entry.version):
            return entry if number else None
        versions = Version.objects.filter(record_id=entry.id, form=self.form.name)
        if version := versions.filter(number=number).first():
            return entry_at(version)
        raise row.bad(f"This record has no version {number}. Export it again.", "version")

    def _values(self, row: Row, season: Season, base: Entry | None = None) -> Values:
        values: dict[str, Any] = {}
        for field, name, code in self.flat:
            was = base and (base.values[name].get(code) if code else base.values[name])
            if is_unedited(row.cells[row.table.columns[field.name]], field.kind, was):
                continue
            value = self.cells.value(row, field.name, field, season)
            if code is None:
                values[name] = value
            elif value is not None or base:
                values.setdefault(name, {})[code] = value
        return values

    def _default_site(self, season: Season, values: Values) -> None:
        """With --create, a station that lacks the form's one kind of site is given one."""
        for name, field in self.form.fields.items():
            needed = field.required and name not in values and self.job.options["create"]
            if needed and isinstance(field.kind, AtSite) and len(field.kind.site_kinds) == 1:
                values[name] = self.job.site(season, SiteKind(field.kind.site_kinds[0]))

    def _by_serial(self, row: Row, season: Season, name: str, values: Values) -> Proposal:
        if season not in self._serials:
            self._serials[season] = by_serial(self.form, season, name)
        key = serial_key(values[name])
        found = self._serials[season].get(key, [])
        if len(found) > 1:
            raise row.bad(f"{len(found)} stored records have this number.", name)
        if found:
            return Proposal(season, self.form, values | {name: None}, [row], record_id=found[0].id)
        return Proposal(season, self.form, values, [row], key=key)
