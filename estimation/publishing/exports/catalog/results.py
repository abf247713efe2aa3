"""Every analysis's tables."""

from estimation.engine.registry import Analysis, result_tables
from estimation.engine.tables import Table
from estimation.publishing.exports.registry import Export, Shelf
from estimation.publishing.exports.tabular import Source, table_export

FIRST = {"season": 0, "daily": 1}


def _export(analysis: Analysis, table: Table) -> Export:
    return table_export(
        Source(table, lambda results, order: results.rows(table)),
        Shelf.RESULTS,
        analyses=(analysis.name,),
        applies=lambda results: bool(results.rows(table)),
        order=FIRST.get(table.name, 50),
    )


EXPORTS = [_export(analysis, table) for analysis, table in result_tables().values()]
