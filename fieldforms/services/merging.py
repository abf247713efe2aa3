"""Three-way merge of an edit into a record. Each species of a count is a field of its own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from fieldforms.definitions import Values
from fieldforms.services.changes import VOIDED

# A field's name, and a species where the field holds a count for each.
Cell = tuple[str, str | None]


@dataclass(frozen=True)
class Merge:
    values: Values
    # The part of the edit that met another's, in the shape of an edit.
    disputed: Values


def _cells(edit: Values, known: Values) -> Iterator[tuple[Cell, Any]]:
    for name, value in edit.items():
        if not isinstance(known[name], dict):
            yield (name, None), value
        elif value is None:
            yield from (((name, species), None) for species in known[name])
        else:
            yield from (((name, species), count) for species, count in value.items())


def _read(values: Values, cell: Cell) -> Any:
    name, species = cell
    return values[name] if species is None else values[name].get(species)


def as_edit(cells: Mapping[Cell, Any]) -> Values:
    edit: Values = {}
    for (name, species), value in cells.items():
        if species is None:
            edit[name] = value
        else:
            edit.setdefault(name, {})[species] = value
    return edit


def edited(values: Values, edit: Values) -> Values:
    """`values` with the edit applied. A species that the edit does not name keeps its count."""
    result = dict(values)
    for name, value in edit.items():
        if isinstance(values[name], dict):
            counts = {} if value is None else {**values[name], **value}
            value = {species: count for species, count in counts.items() if count is not None}
        result[name] = value
    return result


def difference(old: Values, new: Values) -> Values:
    """The edit that turns `old` into `new`."""
    cells = {cell: value for cell, value in _cells(new, old) if value != _read(old, cell)}
    for name, counts in new.items():
        if isinstance(counts, dict):
            cells |= {(name, species): None for species in old[name] if species not in counts}
    return as_edit(cells)


def merge(*, base: Values, current: Values, edit: Values) -> Merge:
    """Apply what the author changed from `base`, except where another changed it differently."""
    wanted = {
        cell: value
        for cell, value in _cells(edit, base)
        if value != _read(base, cell) and value != _read(current, cell)
    }
    # Voiding hides every field, so it clashes with any edit that its author had not seen.
    edits_a_voided_record = wanted and current[VOIDED] and not base[VOIDED]
    voids_unseen_edits = wanted.get((VOIDED, None)) is True and base != current
    if edits_a_voided_record:
        return Merge(current, {VOIDED: False, **as_edit(wanted)})
    if voids_unseen_edits:
        return Merge(current, as_edit(wanted))
    disputed = {c: value for c, value in wanted.items() if _read(current, c) != _read(base, c)}
    agreed = {cell: value for cell, value in wanted.items() if cell not in disputed}
    return Merge(edited(current, as_edit(agreed)), as_edit(disputed))
