"""The write service's inserts. `bulk_create` would make a large import much slower."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import Any

from django.db import connection, models

from fieldforms.services.prepared import preparing_cursor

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
    statement, adapters = _statement(model, names, tuple(update)), _adapters(model, names)
    with preparing_cursor() as cursor:
        values = [[row[name] for name in names] for row in rows]
        for position, adapt in adapters.items():
            for row in values:
                if row[position] is not None:
                    row[position] = adapt(row[position], cursor.db)
        if len(values) == 1:
            cursor.execute(statement, values[0])
        else:
            cursor.executemany(statement, values)


@cache
def _statement(model: type[models.Model], names: tuple[str, ...], update: tuple[str, ...]) -> str:
    quote, meta = connection.ops.quote_name, model._meta
    columns, places = ", ".join(map(quote, names)), ", ".join("%s" for _ in names)
    statement = f"INSERT INTO {quote(meta.db_table)} ({columns}) VALUES ({places})"
    if update:
        settings = ", ".join(f"{quote(name)} = EXCLUDED.{quote(name)}" for name in update)
        statement += f" ON CONFLICT ({quote(meta.pk.attname)}) DO UPDATE SET {settings}"
    return statement


@cache
def _adapters(model: type[models.Model], names: tuple[str, ...]) -> dict[int, Callable[..., Any]]:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    return {
        position: fields[name].get_db_prep_save
        for position, name in enumerate(names)
        if not isinstance(fields[name], _PLAIN)
    }
