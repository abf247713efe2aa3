"""SQL that is built once, for the path of every save, where building it was most of the cost."""

from fieldforms.sql.cursors import execute, placeholders
from fieldforms.sql.reading import (
    MOST_PREPARED_VALUES,
    Given,
    Instances,
    Query,
    columns_of,
    instance_of,
)
from fieldforms.sql.writing import for_database, insert_rows, insert_together, update_row

__all__ = [
    "MOST_PREPARED_VALUES",
    "Given",
    "Instances",
    "Query",
    "columns_of",
    "execute",
    "for_database",
    "insert_rows",
    "insert_together",
    "instance_of",
    "placeholders",
    "update_row",
]
