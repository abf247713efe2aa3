"""The season's history, review, settings and sites."""

from collections.abc import Iterator

from estimation.engine.results import Results
from estimation.engine.tables import Column, Row, Table
from estimation.publishing.exports.registry import Export, Order, Shelf
from estimation.publishing.exports.tabular import Source, table_export
from estimation.publishing.package import logs
from fieldforms.borrowed import owner_of
from fieldforms.protocol.groups import all_groups, effective_protocol

SETTINGS = Table(
    "settings",
    "Settings",
    "A row for each of the season's settings, those left at their defaults too.",
    (
        Column("name", "text", "Name", "The setting's name in `upriver set`.", filter=True),
        Column("group", "text", "Group", "Its part of the settings page."),
        Column("label", "text", "Label", "Its label there."),
        Column("value", "text", "Value", "Its value, as JSON."),
        Column("unit", "text", "Unit", "The value's unit."),
        Column("chosen", "boolean", "Chosen", "Whether it was set, and is not just the default."),
        Column("help", "text", "Help", "What it does."),
        Column(
            "default_from", "text", "Default from", "The river whose default is in use, if any."
        ),
    ),
)


def _settings(results: Results, order: Order) -> Iterator[Row]:
    values = effective_protocol(results.season)
    for group in all_groups():
        for each in group.settings():
            yield {
                "name": each.name,
                "group": group.title,
                "label": each.label,
                "value": logs.json_text(values[each.name]),
                "unit": each.unit,
                "chosen": each.name in results.season.protocol,
                "help": each.help,
                "default_from": owner_of(each.name) if values[each.name] == each.default else "",
            }


def _export(log: logs.Log) -> Export:
    source = Source(log.table, lambda results, order: log.rows(results.season))
    return table_export(source, Shelf.REVIEW, analyses=())


EXPORTS = [
    *map(_export, (logs.EDITS, logs.FLAGS, logs.CONFLICTS, logs.SETTING_CHANGES, logs.SITES)),
    table_export(Source(SETTINGS, _settings), Shelf.REVIEW, analyses=()),
]
