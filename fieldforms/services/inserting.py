"""The write service's statements. With `bulk_create`, a large import would be much slower."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from django.db import connection, models

from fieldforms.services.prepared import preparing_cursor

MOST_STATEMENTS = 500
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
    if not rows:
        return
    names = tuple(rows[0])
    if len(rows) > 1 and not update:
        # Most of a fish's columns are empty in every row, and a null is slow to bind.
        names = tuple(name for name in names if any(row[name] is not None for row in rows))
    statement, adapters = _statement(model, names, tuple(update)), _adapters(model, names)
    with preparing_cursor() as cursor:
        values = [[row[name] for name in names] for row in rows]
        for position, adapt in adapters.items():
            given = adapted = None
            for row in values:
                # The time and the batch are the same in every row.
                if row[position] is not given:
                    given = row[position]
                    adapted = None if given is None else adapt(given, cursor.db)
                row[position] = adapted
        if len(values) == 1:
            cursor.execute(statement, values[0])
        else:
            cursor.executemany(statement, values)


def update_row(instance: models.Model, names: Sequence[str]) -> None:
    """As `instance.save(update_fields=names)`."""
    quote, meta = connection.ops.quote_name, instance._meta
    settings = ", ".join(f"{quote(name)} = %s" for name in names)
    statement = f"UPDATE {quote(meta.db_table)} SET {settings} WHERE {quote(meta.pk.attname)} = %s"
    fields = {field.attname: field for field in meta.concrete_fields}
    with preparing_cursor() as cursor:
        values = [fields[n].get_db_prep_save(getattr(instance, n), cursor.db) for n in names]
        cursor.execute(statement, [*values, instance.pk])


@lru_cache(MOST_STATEMENTS)
def _statement(model: type[models.Model], names: tuple[str, ...], update: tuple[str, ...]) -> str:
    quote, meta = connection.ops.quote_name, model._meta
    columns, places = ", ".join(map(quote, names)), ", ".join("%s" for _ in names)
    statement = f"INSERT INTO {quote(meta.db_table)} ({columns}) VALUES ({places})"
    if update:
        settings = ", ".join(f"{quote(name)} = EXCLUDED.{quote(name)}" for name in update)
        statement += f" ON CONFLICT ({quote(meta.pk.attname)}) DO UPDATE SET {settings}"
    return statement


@lru_cache(MOST_STATEMENTS)
def _adapters(model: type[models.Model], names: tuple[str, ...]) -> dict[int, Callable[..., Any]]:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    return {
        position: fields[name].get_db_prep_save
        for position, name in enumerate(names)
        if not isinstance(fields[name], _PLAIN)
    }
