"""A table of any form's records, typed afresh or exported and then edited."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from shlex import quote
from typing import Any
from uuid import UUID

from fieldforms.definitions import Form, Values
from fieldforms.errors import Refused
from fieldforms.fish_kinds import YEAR, serial_key
from fieldforms.importers.cells import Cells, is_unedited
from fieldforms.importers.form_columns import flat_fields
from fieldforms.importers.form_shapes import FormShape, name_reaches
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Proposal
from fieldforms.importers.report import WARNING
from fieldforms.importers.season_years import SeasonYears
from fieldforms.importers.table import FileTable, Row
from fieldforms.kinds import AtSite, BySpecies, Choice, Whole, shown
from fieldforms.models import Season, SiteKind, State, Version
from fieldforms.services.changes import VOIDED, Entry
from fieldforms.services.entries import entry_at, read_entries, season_records
from fieldforms.services.merging import difference, edited
from fieldforms.species import CATALOGUE

__all__ = ["FormTable", "by_serial", "flat_fields", "is_export"]

STATE = Choice(dict(State.choices))
VERSION = Whole(1, 1_000_000)
# Columns of an export that describe a record and cannot be edited.
BOOKKEEPING = ("data status", "revision", "updated at")
# The API says `id` and `version`, and an export `record_id` and `record_version`.
PREFIXES = ("record ", "")
# The field that numbers the records of a form without a slot.
SERIALS = {"cwt_head": "cinch"}


def is_export(table: FileTable) -> bool:
    return any(table.has(f"{prefix}id") and table.has(f"{prefix}version") for prefix in PREFIXES)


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
        self.columns = FormShape(form, job.station(), job.options)
        self.shape = self.columns.shape
        self._stored: dict[Season, dict[UUID, Entry]] = {}
        self._serials: dict[Season, dict[str, list[Entry]]] = {}
        self._lines: dict[UUID, int] = {}
        self._other_years: set[int] = set()

    def read(self, table: FileTable) -> Iterator[Proposal]:
        self.cells = Cells(self.job, table)
        self.flat = self.columns.found_in(table, exported=is_export(table))
        if is_export(table):
            self.cells.in_millimetres("length")
            codes = ["", *CATALOGUE, *self.columns.listed]
            derived = [f"{each.name} {code}" for each in self.form.derived for code in codes]
            self.job.note_unread(table, [*BOOKKEEPING, *derived])
        else:
            self.columns.require_counts(table, self.flat)
            if self.form.name == "survey":
                name_reaches(table, self.job.station())
        self.years = SeasonYears(self.job, table, "season")
        self.stations = {(row.text("station") or "").lower() for row in table.rows} - {""}
        station = self.job.station()
        if len(self.stations) == 1 and not self.stations & {station.code, station.name.lower()}:
            item = f"{table.name} is of {shown(min(self.stations))}, and goes into {station}."
            self.job.report.note("Is this the right station?", item, WARNING)
        proposals = [each for found in self.job.each(table, self._propose) for each in found]
        if self._other_years and not self.job.seasons:
            years = ", ".join(map(str, sorted(self._other_years)))
            raise Refused(
                f"{table.name} has no rows of {self.year}. Its years are {years}. To take those "
                "into their own seasons, add --other-years import."
            )
        is_long = any(self.columns.is_by_row(each) for each in self.flat)
        return iter(self._joined(proposals) if is_long else proposals)

    def _propose(self, row: Row) -> list[Proposal]:
        season = self._season(row)
        if season is None:
            return []
        record_id, state = self._record_id(row), row.value("state", STATE)
        if record_id and (entry := self._entries(season).get(record_id)):
            if base := self._exported(row, entry):
                after = edited(base.editable(), self._values(row, season, base))
                after[VOIDED] = state == State.VOIDED if state else after[VOIDED]
                edit = difference(base.editable(), after)
                return [Proposal(season, self.form, edit, [row], base=base)]
            if entry.counts:
                values = self._values(row, season)
                return [Proposal(season, self.form, values, [row], record_id=entry.id)]
            state = entry.state
        if state not in (None, State.ACTIVE):
            self.job.report.skip(row, f"a {state} record")
            return []
        values = self._values(row, season)
        self._default_site(row.table, season, values)
        if (name := SERIALS.get(self.form.name)) and values.get(name):
            return [self._by_serial(row, season, name, values)]
        key = str(record_id) if record_id else None
        return [Proposal(season, self.form, each, [row], key) for each in self.records(row, values)]

    def records(self, row: Row, values: Values) -> list[Values]:
        """The records in a row: one for each species, if it counts several of a form of one."""
        across = {each.name for each in self.flat if each.species}
        if "species" not in self.form.fields or not across:
            return [values]
        shared = {name: value for name, value in values.items() if name not in across}
        counts: dict[str, Values] = defaultdict(dict)
        for name in across:
            for code, count in values.get(name, {}).items():
                counts[code][name] = count
        return [shared | {"species": code} | counts[code] for code in sorted(counts)]

    def _joined(self, proposals: Iterable[Proposal]) -> list[Proposal]:
        """The rows of one record, each with a species or a direction of its own, as one."""
        counts = [name for name, f in self.form.fields.items() if isinstance(f.kind, BySpecies)]
        groups: dict[tuple[Season, str], list[Proposal]] = defaultdict(list)
        for each in proposals:
            rest = {name: value for name, value in each.values.items() if name not in counts}
            whole = self.form.blank() | rest
            group = groups[each.season, self.form.slot_of(whole) or json.dumps(rest)]
            joined = _join(group[0], each, counts) if group else None
            if joined:
                group[0] = joined
            else:
                group.append(each)
        return [each for group in groups.values() for each in group]

    def _season(self, row: Row) -> Season | None:
        station, named = self.job.station(), (row.text("station") or "").lower()
        if len(self.stations) > 1 and named not in ("", station.code, station.name.lower()):
            self.job.report.skip(row, "of another station", WARNING)
            return None
        year = row.value("season", YEAR) or (self.year if row.text("id") else None)
        if "date" in self.form.fields and not (year and self._is_upriver(row)):
            year = self.years.of(row)[0]
        if not (year or self.year):
            raise Refused(f"{row.place()} does not tell its season. Name one with --year.")
        is_other = self.year and year != self.year
        if year and is_other and self.job.options["other_years"] != "import":
            self._other_years.add(year)
            self.job.report.skip(row, f"of {year}, not {self.year}", WARNING)
            return None
        return self.job.season(year or self.year)

    @staticmethod
    def _is_upriver(row: Row) -> bool:
        """Whether the row's season is stated as Upriver states it, whatever its date."""
        at = row.table.position("season")
        is_headed = at is not None and row.table.headings[at].lower().startswith("season")
        return is_headed or "version" in row.table.columns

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
        for flat in self.flat:
            field, name, code = flat
            was = base and (base.values[name].get(code) if code else base.values[name])
            if is_unedited(row.cells[row.table.columns[field.name]], field.kind, was):
                continue
            if name == "date" and row.text("date") and not self._is_upriver(row):
                values[name] = self.years.of(row)[1]
                continue
            value = self.cells.value(row, field.name, field, season)
            if self.columns.is_by_row(flat):
                name, code = self.columns.counted_in(row, name)
            if code is None:
                values[name] = value
            elif value is not None or base:
                values.setdefault(name, {})[code] = value
        return values

    def _default_site(self, table: FileTable, season: Season, values: Values) -> None:
        """A file with no column of sites is of the only one. With --create, one is made."""
        field = self.form.fields.get("site")
        if field and field.required and "site" not in values and isinstance(field.kind, AtSite):
            sites = self.cells.sites(field.kind)
            if len(sites) > 1:
                codes = ", ".join(site.code for site in sites[:20])
                raise Refused(
                    f"{table.name} does not say which site it is of ({codes}). "
                    f"Name one, as with --value {quote(f'site={sites[0].code}')}."
                )
            kind = SiteKind(field.kind.site_kinds[0])
            name = season.station.name if kind == SiteKind.TRIBUTARY else None
            values["site"] = sites[0].code if sites else self.job.site(season, kind, name)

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


def _join(first: Proposal, second: Proposal, counts: list[str]) -> Proposal | None:
    """None if the two give the same count, or differ in anything else."""
    values = dict(first.values)
    for name, value in second.values.items():
        mine = values.get(name)
        if name in counts and (mine or {}).keys().isdisjoint(value):
            values[name] = (mine or {}) | value
        elif name in counts or (mine is not None and value not in (None, mine)):
            return None
        elif value is not None:
            values[name] = value
    return replace(first, values=values, rows=[*first.rows, *second.rows])
