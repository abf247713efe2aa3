"""Inserts and updates of plain rows."""

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from typing import Any

from django.db import connections, models

from fieldforms.sql.cursors import cursor_for, execute, placeholders
from fieldforms.sql.reading import fields_of

# Database drivers take these as they are.
_PLAIN = (
    models.IntegerField,
    models.FloatField,
    models.BooleanField,
    models.TextField,
    models.CharField,
    models.ForeignKey,
)


def insert_rows(
    model: type[models.Model], rows: Sequence[Mapping[str, Any]], *, update: Collection[str] = ()
) -> None:
    """Each row has the same column names. With `update`, a row that exists gets those columns."""
    if len(rows) == 1:
        execute(*_insertion(model, rows[0], update))
    elif rows:
        connection, names = connections["default"], tuple(rows[0])
        columns = [
            _adapted([row[name] for row in rows], adapt, connection)
            for name, adapt in zip(names, _adapters(model, names), strict=True)
        ]
        with cursor_for(connection, _insert(model, names, tuple(update))) as (cursor, text):
            cursor.executemany(text, list(zip(*columns, strict=True)))


def insert_together(
    tables: Sequence[tuple[type[models.Model], Sequence[Mapping[str, Any]]]],
) -> None:
    """As `insert_rows` on each. A single save's rows reach PostgreSQL in one statement."""
    wanted = [(model, rows) for model, rows in tables if rows]
    single = len(wanted) > 1 and all(len(rows) == 1 for _, rows in wanted)
    if single and connections["default"].vendor == "postgresql":
        statements, values = zip(*(_insertion(m, rows[0]) for m, rows in wanted), strict=True)
        execute(_as_one(statements), [value for each in values for value in each])
    else:
        for model, rows in wanted:
            insert_rows(model, rows)


@cache
def _as_one(statements: tuple[str, ...]) -> str:
    *earlier, last = statements
    return f"WITH {', '.join(f'part{n} AS ({each})' for n, each in enumerate(earlier))} {last}"


def _insertion(
    model: type[models.Model], row: Mapping[str, Any], update: Collection[str] = ()
) -> tuple[str, list[Any]]:
    return _insert(model, tuple(row), tuple(update)), for_database(model, row)


@cache
def _insert(model: type[models.Model], names: tuple[str, ...], update: tuple[str, ...]) -> str:
    quote, meta = connections["default"].ops.quote_name, model._meta
    statement = (
        f"INSERT INTO {quote(meta.db_table)} ({', '.join(map(quote, names))}) "
        f"VALUES ({placeholders(len(names))})"
    )
    if update:
        settings = ", ".join(f"{quote(name)} = EXCLUDED.{quote(name)}" for name in update)
        statement += f" ON CONFLICT ({quote(meta.pk.attname)}) DO UPDATE SET {settings}"
    return statement


def for_database(model: type[models.Model], row: Mapping[str, Any]) -> list[Any]:
    """The values of some of a model's columns, as the database driver takes them."""
    connection = connections["default"]
    return [
        adapt(value, connection) if adapt and value is not None else value
        for value, adapt in zip(row.values(), _adapters(model, tuple(row)), strict=True)
    ]


@cache
def _adapters(model: type[models.Model], names: tuple[str, ...]) -> list[Any]:
    fields = (fields_of(model)[name] for name in names)
    return [None if isinstance(field, _PLAIN) else field.get_db_prep_save for field in fields]


def _adapted(values: list[Any], adapt: Any, connection: Any) -> list[Any]:
    if adapt is None:
        return values
    # A batch's rows share their time and import, which then need adapting only once.
    if all(value is values[0] for value in values):
        return [None if values[0] is None else adapt(values[0], connection)] * len(values)
    return [None if value is None else adapt(value, connection) for value in values]


def update_row(instance: models.Model, names: Sequence[str]) -> None:
    """As `save(update_fields=names)`, for a row that exists."""
    model = type(instance)
    row = {name: getattr(instance, name) for name in (*names, model._meta.pk.attname)}
    execute(_update(model, tuple(names)), for_database(model, row))


@cache
def _update(model: type[models.Model], names: tuple[str, ...]) -> str:
    quote, meta = connections["default"].ops.quote_name, model._meta
    settings = ", ".join(f"{quote(name)} = %s" for name in names)
    return f"UPDATE {quote(meta.db_table)} SET {settings} WHERE {quote(meta.pk.attname)} = %s"
