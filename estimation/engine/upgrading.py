"""Brings an output that an earlier release stored to the shape that is declared today."""

from collections.abc import Sequence
from dataclasses import replace

from estimation.engine.registry import Analysis, Output
from estimation.engine.tables import Row, Table
from fieldforms.errors import Refused


def upgraded(output: Output, analysis: Analysis, *, frozen: bool) -> Output:
    """A renamed table or column has its values under the new name, and a new column is empty.

    A `frozen` season is never recomputed, so values that would be left out are refused instead.
    """
    output = analysis.upgrade(output)
    stored, tables, lost = dict(output.tables), {}, []
    for table in analysis.tables:
        rows = next((stored.pop(name) for name in (table.name, *table.was) if name in stored), [])
        tables[table.name], unknown = _as_declared(table, rows)
        lost += [f"column {name} of {table.name}" for name in unknown]
    lost += [f"table {name}" for name, rows in stored.items() if rows]
    if lost and frozen:
        raise Refused(
            f"This season's final results hold {', '.join(lost)}, which the {analysis.name} "
            "analysis does not declare. Its author must name them in `was`, or `upgrade` them."
        )
    return replace(output, tables=tables)


def _as_declared(table: Table, rows: Sequence[Row]) -> tuple[Sequence[Row], list[str]]:
    """The rows, and their undeclared columns. Every stored row has the same columns."""
    if not rows or rows[0].keys() == set(table.names):
        return rows, []
    stored_as = {
        column.name: next((name for name in column.was if name in rows[0]), column.name)
        for column in table.columns
    }
    renamed = [{name: row.get(old) for name, old in stored_as.items()} for row in rows]
    return renamed, sorted(rows[0].keys() - stored_as.values())
