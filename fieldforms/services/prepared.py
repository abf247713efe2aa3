"""Statements that are built once, and that PostgreSQL plans once, for the path of every save.

Each of the two saves over 15% of a sync's CPU (docs/benchmarks.md). Only `loaders` and `inserting`
use this module. It leans on Django's query compiler, so check it when moving past Django 5.2.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.db import connection, models
from django.db.backends.utils import CursorWrapper


def preparing_cursor() -> CursorWrapper:
    """Django's own cursors paste their values in, so PostgreSQL plans each statement anew."""
    if connection.vendor != "postgresql":
        return connection.cursor()
    from psycopg import Cursor

    connection.close_if_health_check_failed()
    connection.ensure_connection()
    # Django's query log cannot read a prepared statement, so these stay out of it.
    return CursorWrapper(Cursor(connection.connection), connection)


class Given(models.Expression):
    """In a `Query`, stands for a value that is given at each run."""

    def __init__(self, name: str, field: type[models.Field[Any, Any]] = models.BigIntegerField):
        super().__init__(field())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


class Query:
    """A `values_list` queryset that is compiled at its first run, and only then."""

    def __init__(self, build: Callable[[], models.QuerySet[Any, Any]]) -> None:
        self._build = build

    @cached_property
    def _compiled(self) -> tuple[str, Any, Any]:
        compiler = self._build().query.get_compiler("default")
        statement, parameters = compiler.as_sql()
        converters = compiler.get_converters([column for column, *_ in compiler.select])
        return statement, parameters, converters

    def rows(self, **given: Any) -> list[list[Any]]:
        statement, parameters, converters = self._compiled
        with preparing_cursor() as cursor:
            database = cursor.db
            values = [
                each.output_field.get_db_prep_value(given[each.name], database)
                if isinstance(each, Given)
                else each
                for each in parameters
            ]
            cursor.execute(statement, values)
            rows = [list(row) for row in cursor.fetchall()]
        for position, (steps, column) in converters.items():
            for step in steps:
                for row in rows:
                    row[position] = step(row[position], column, database)
        return rows
