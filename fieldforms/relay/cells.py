"""Compares what a message said with what is stored, a cell at a time."""

from collections.abc import Mapping
from typing import Any

from fieldforms.definitions import Values
from fieldforms.services.merging import Cell, difference


def cells_of(edit: Mapping[str, Any]) -> dict[Cell, Any]:
    cells: dict[Cell, Any] = {}
    for name, value in edit.items():
        if isinstance(value, dict):
            cells |= {(name, species): count for species, count in value.items()}
        else:
            cells[name, None] = value
    return cells


def changed_cells(old: Values, new: Values) -> dict[Cell, Any]:
    """Where `new` differs, with its values. Fields that it leaves out are not compared."""
    return cells_of(difference(old, new))
