"""Finds a form's columns in a file, whether its species are in headings or in a column."""

from collections.abc import Mapping
from dataclasses import replace
from shlex import quote
from typing import Any

from fieldforms.definitions import Form
from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.fish_cells import code, in_cell
from fieldforms.importers.form_columns import (
    Flat,
    column_for,
    count_fields,
    find_species_counts,
    flatten,
    one_count,
    species_count,
)
from fieldforms.importers.shapes import Column, Shape
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.unread import unread_columns
from fieldforms.importers.vocabulary import DOWN, SYNONYMS, UP, column_key, meaning_of, read_species
from fieldforms.kinds import BySpecies, shown
from fieldforms.models import Station
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.past_series import river_key
from fieldforms.species import CATALOGUE

# A table of these forms says nothing without a count.
COUNTING_FORMS = ("tower_count", "sonar_count", "weir_count", "survey", "boat_section", "net_set")
_STREAM_HEADINGS = ("stream", "streamname", "creek", "river", "rivername", "tributary")
_NAME_SPECIES = "If all its rows are of one species, name it with --species NAME."


class FormShape:
    def __init__(self, form: Form, station: Station | None, options: Mapping[str, Any]) -> None:
        self.form, self.chosen = form, options.get("species")
        seasons = station.seasons.all() if station else ()
        lists = {season.year: SeasonSettings.of(season).species for season in seasons}
        offered = lists.get(options.get("year") or 0, SeasonSettings.read({}).species)
        self.listed = list(dict.fromkeys(code for codes in lists.values() for code in codes))
        self._flat = list(flatten(form, list(dict.fromkeys([*CATALOGUE, *self.listed]))))
        by_species = [field for field in form.fields.values() if isinstance(field.kind, BySpecies)]
        # A count with no species in its heading is of the species in its row.
        self._by_row = [Flat(one_count(field), field.name) for field in by_species]
        self._flat += self._by_row
        columns = [column_for(form, each, each.species in (None, *offered)) for each in self._flat]
        self._may_be_wide = "species" in form.fields and form.name in COUNTING_FORMS
        if self._may_be_wide:
            columns = [replace(c, required=False) if c.name == "species" else c for c in columns]
        self.shape = Shape(
            [*columns, *self._other_columns()],
            also_reads=lambda heading: bool(self._count_under(heading)),
            # Rows that differ only in their times are separate records, where there is no slot.
            harmless=() if form.slot else ("time",),
        )

    def _other_columns(self) -> list[Column]:
        years = () if "year" in self.form.fields else ("year", *SYNONYMS["year"])
        columns = [Column("season", ("season year", *years), required=False)]
        for name in ("station", "id", "version", "state"):
            columns.append(Column(name, (f"record {name}",), required=False, offered=False))
        if self._by_row:
            columns.append(Column("species", required=False))
        if {"up", "down"} <= {each.name for each in self._by_row}:
            columns.append(Column("direction", required=False))
        return columns

    def _count_under(self, heading: str) -> Flat | None:
        flat = species_count(self.form, heading, self.listed)
        is_read = flat and (self._by_row or self._may_be_wide)
        return flat if flat and is_read and self.chosen in (None, flat.species) else None

    def found_in(self, table: FileTable, *, exported: bool = False) -> list[Flat]:
        found = [each for each in self._flat if each.field.name in table.columns]
        has_species = "species" in table.columns
        if not exported and (self._by_row or self._may_be_wide):
            found += find_species_counts(self.form, table, self.listed)
        for each in [each for each in found if each.species]:
            if self.chosen not in (None, each.species):
                found.remove(each)
                table.ignored.add(table.columns.pop(each.field.name))
        if any(each.species for each in found):
            # Beside a column for each species, a plain count is their sum.
            named = {each.name for each in found if each.species}
            for each in [each for each in found if each.name in named and not each.species]:
                found.remove(each)
                del table.columns[each.field.name]
        elif self._may_be_wide and not has_species:
            raise Refused(f"{table.name} has no column headed “species”. {_NAME_SPECIES}")
        if not has_species and any(map(self.is_by_row, found)):
            raise Refused(f"{table.name} does not say which species it counts. {_NAME_SPECIES}")
        if not any(self.is_by_row(each) and each.name == "net" for each in found):
            table.columns.pop("direction", None)
        if self._by_row and not any(map(self.is_by_row, found)):
            table.columns.pop("species", None)
        return found + self._total(table, found)

    def _total(self, table: FileTable, found: list[Flat]) -> list[Flat]:
        """A survey's `Total` is its count, where it has no parts."""
        counts = count_fields(self.form)
        if "count" in counts and table.has("total") and not any(f.name in counts for f in found):
            table.columns["count"] = table.positions("total")[0]
            return [Flat(self.form.fields["count"], "count")]
        return []

    def is_by_row(self, flat: Flat) -> bool:
        return flat.species is None and isinstance(self.form.fields[flat.name].kind, BySpecies)

    def counted_in(self, row: Row, name: str) -> tuple[str, str]:
        """The field and the species of a count whose row tells them."""
        species = in_cell(row, "species", read_species)
        if species is None:
            raise row.empty("species")
        if name == "net" and "direction" in row.table.columns:
            way = spellings.word(row.text("direction") or "")
            if way not in UP | DOWN:
                raise row.bad(f"{shown(way)} is neither up nor down.", "direction")
            name = "up" if way in UP else "down"
        return name, species

    def require_counts(self, table: FileTable, found: list[Flat]) -> None:
        """Refuses a file whose counts are all under headings that were not recognised."""
        counts = count_fields(self.form)
        if self.form.name not in COUNTING_FORMS or any(each.name in counts for each in found):
            return
        for at in unread_columns(table, self.shape):
            heading, cells = table.headings[at], [row.cells[at] for row in table.rows]
            is_open = heading and at not in table.ignored and not meaning_of(heading)
            if is_open and any(map(spellings.number_readings, cells)):
                name = counts[-1] if self._by_row else counts[0]
                example = f"{name}_SPECIES" if self._by_row else name
                raise Refused(
                    f"None of the counts in {table.name} is read. If {shown(heading)} holds them, "
                    f"add --column {quote(f'{example}={heading}')}. If it has no counts, say so "
                    f"with --ignore {quote(heading)}."
                )


def name_reaches(table: FileTable, station: Station) -> None:
    """Reach 1 of Mill Creek is the site `Mill Creek 1`, since other streams have a reach 1 too."""
    reach = table.position("site")
    headings = enumerate(map(column_key, table.headings))
    streams = [at for at, key in headings if key in _STREAM_HEADINGS and at not in table.ignored]
    if reach is None or not streams or reach in streams:
        return
    if column_key(table.headings[reach]) not in ("reach", "section"):
        return
    known = {name.lower() for site in station.sites.all() for name in (site.code, site.name)}
    names = {row.text(streams[0]) or "" for row in table.rows}
    for row in table.rows:
        stream, own = row.text(streams[0]), row.text(reach)
        is_plain = len(names) == 1 and (own or "").lower() in known
        if stream and not is_plain and river_key(stream) != river_key(station.name):
            row.cells[reach] = f"{stream} {code(own or '')}".strip()
