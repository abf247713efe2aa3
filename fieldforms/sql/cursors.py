"""Runs a statement so that PostgreSQL prepares it, and psycopg keeps what it learnt of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import connections


def execute(statement: str, values: Sequence[Any]) -> int:
    """Run one of a fixed set of statements, and return the number of rows that it changed."""
    with cursor_for(connections["default"], statement) as (cursor, text):
        cursor.execute(text, values)
        return int(cursor.rowcount)


def placeholders(count: int) -> str:
    return ", ".join(["%s"] * count)


@contextmanager
def cursor_for(
    connection: Any, statement: str, *, prepared: bool = True
) -> Iterator[tuple[Any, str]]:
    """Django's cursors paste their values in, so PostgreSQL must parse and plan each anew."""
    # Django's query log can read only its own cursors.
    if not prepared or connection.vendor != "postgresql" or connection.queries_logged:
        with connection.cursor() as cursor:
            yield cursor, statement
        return
    connection.close_if_health_check_failed()
    # psycopg keeps a cursor's adapters for as long as it is given the very same string.
    kept = vars(connection).setdefault("kept_cursors", {})
    if statement not in kept or kept[statement][0].cursor.connection is not connection.connection:
        from psycopg import Cursor

        cursor = connection.cursor()
        cursor.cursor = Cursor(connection.connection)
        kept[statement] = cursor, statement
    yield kept[statement]
