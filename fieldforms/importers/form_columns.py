"""A form's fields as a table's columns, with its species across the headings or down the rows."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from shlex import quote
from typing import NamedTuple

from fieldforms.definitions import Field, Form
from fieldforms.errors import Refused
from fieldforms.fish_kinds import LENGTH
from fieldforms.importers.shapes import Column
from fieldforms.importers.table import FileTable, heading_key
from fieldforms.importers.vocabulary import SYNONYMS, phrases, species_named, words_in
from fieldforms.kinds import AtSite, BySpecies, shown
from fieldforms.models import SiteKind
from fieldforms.species import CATALOGUE, species_name

STREAMS = phrases(
    "section, reach, tributary, location, location name, stream, stream name, creek, river,"
    "river name, waterbody, stream code"
)
_ALSO = {
    "date": ("day",),
    "site": ("location",),
    "method": ("survey type", "survey method", "survey type name"),
    "up": ("upstream", "up count", "count up"),
    "down": ("downstream", "down count", "count down"),
    "net": SYNONYMS["count"],
    "catch": ("caught", "count", "number caught"),
    "mouth": ("mouth count",),
    "tidal": ("tidal count", "intertidal"),
    "small": ("jacks", "jack", "live jacks"),
    "minutes_watched": ("minutes", "minutes counted", "count minutes"),
}
# The word that tells each count, in a heading such as `Coho live`.
_COUNT_WORDS = {"upstream": "up", "downstream": "down", "dn": "down", "alive": "live"}
_COUNT_WORDS |= {"carcass": "dead", "carcasses": "dead", "jacks": "small", "jack": "small"}
_NEEDLESS_WORDS = frozenset(phrases("count, counts, counted, no, number, of, passage, total"))
# What a heading that is only a species' name holds.
_PLAIN_COUNTS = ("net", "catch", "count", "live")


class Flat(NamedTuple):
    """A column: as a field of its own, the form's field that it feeds, and for which species."""

    field: Field
    name: str
    species: str | None = None


def flat_fields(form: Form, species: Sequence[str]) -> list[Field]:
    """The form's fields as columns: a count by species takes one for each, as `up_chinook`."""
    return [each.field for each in flatten(form, species)]


def flatten(form: Form, species: Sequence[str]) -> Iterator[Flat]:
    for field in form.fields.values():
        if isinstance(field.kind, BySpecies):
            yield from (_for_species(field, code) for code in species)
        else:
            yield Flat(field, field.name)


def _for_species(field: Field, code: str) -> Flat:
    label = f"{field.label} {species_name(code)}"
    own = replace(one_count(field), name=f"{field.name}_{code}", label=label)
    return Flat(own, field.name, code)


def one_count(field: Field) -> Field:
    """A count by species as the count of one."""
    if isinstance(field.kind, BySpecies):
        return replace(field, kind=field.kind.count, default=None)
    return field


def count_fields(form: Form) -> list[str]:
    return [name for name, field in form.fields.items() if field.unit == "fish"]


def column_for(form: Form, flat: Flat, offered: bool = True) -> Column:
    field, name, code = flat
    names = [field.label]
    if code:
        words = (code, *(CATALOGUE[code].aliases if code in CATALOGUE else ()))
        names += [both for word in words for both in (f"{word} {name}", f"{name} {word}")]
    elif isinstance(field.kind, AtSite) and SiteKind.TRIBUTARY in field.kind.site_kinds:
        names += STREAMS
    else:
        names += _ALSO.get(name, ())
    # A label gives way to another field of that name.
    names = [label for label in names if label.lower() not in form.fields.keys() - {name}]
    for unit in ("mm", "cm", "in") if field.kind is LENGTH else filter(None, [field.unit]):
        names += [f"{field.name} {unit}", f"{field.label} {unit}"]
    required = field.required and not isinstance(field.kind, AtSite)
    return Column(field.name, tuple(names), required=required, offered=offered)


def species_count(form: Form, heading: str, listed: Collection[str]) -> Flat | None:
    """What a heading such as `chin`, `Sockeye down` or `Live coho` counts."""
    counts = count_fields(form)
    words = [word for word in words_in(heading) if word not in _NEEDLESS_WORDS]
    told = [word for word in words if _COUNT_WORDS.get(word, word) in counts]
    plain = [name for name in _PLAIN_COUNTS if name in counts]
    if "%" in heading or len(told) > 1 or not (told or plain):
        return None
    rest = " ".join(word for word in words if word not in told)
    own = {heading_key(code): code for code in listed}
    code = own.get(heading_key(rest)) or species_named(rest)
    name = _COUNT_WORDS.get(told[0], told[0]) if told else plain[0]
    return _for_species(form.fields[name], code) if code else None


def find_species_counts(form: Form, table: FileTable, listed: Collection[str]) -> list[Flat]:
    """Give the table a column for each heading that counts one species."""
    found = []
    for at, heading in enumerate(table.headings[: table.width]):
        is_free = at not in table.columns.values() and at not in table.ignored
        if is_free and (flat := species_count(form, heading, listed)):
            if table.columns.setdefault(flat.field.name, at) != at:
                other = table.headings[table.columns[flat.field.name]]
                raise Refused(
                    f"{table.name}: both {shown(other)} and {shown(heading)} seem to hold "
                    f"{shown(flat.field.label)}. Leave one out, as with --ignore {quote(heading)}."
                )
            found.append(flat)
    return found
