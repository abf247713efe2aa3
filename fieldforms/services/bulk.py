"""Inserts rows without a model instance and new SQL for each: most of an import's cost."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from django.db import connections, models

# Database drivers take these as they are.
_PLAIN = (
    models.IntegerField,
    models.FloatField,
    models.BooleanField,
    models.TextField,
    models.CharField,
)


def insert_rows(
    model: type[models.Model], rows: Sequence[Mapping[str, Any]], *, update: Collection[str] = ()
) -> None:
    """Each row has the same column names. With `update`, a row that exists gets those columns."""
    if not rows:
        return
    connection = connections["default"]
    quote, meta = connection.ops.quote_name, model._meta
    by_column = {field.attname: field for field in meta.concrete_fields}
    adapters: dict[str, Callable[[Any], Any]] = {
        name: partial(field.get_db_prep_save, connection=connection)
        for name in rows[0]
        if not isinstance(field := by_column[name], _PLAIN) and not field.is_relation
    }
    names = list(rows[0])
    statement = (
        f"INSERT INTO {quote(meta.db_table)} ({', '.join(map(quote, names))}) "
        f"VALUES ({', '.join(['%s'] * len(names))})"
    )
    if update:
        settings = ", ".join(f"{quote(name)} = EXCLUDED.{quote(name)}" for name in update)
        statement += f" ON CONFLICT ({quote(meta.pk.attname)}) DO UPDATE SET {settings}"
    columns = [_adapted([row[name] for row in rows], adapters.get(name)) for name in names]
    with connection.cursor() as cursor:
        cursor.executemany(statement, list(zip(*columns, strict=True)))


def _adapted(values: list[Any], adapt: Callable[[Any], Any] | None) -> list[Any]:
    if adapt is None:
        return values
    # A batch's rows share their time and import, which then need adapting only once.
    if all(value is values[0] for value in values):
        return [None if values[0] is None else adapt(values[0])] * len(values)
    return [None if value is None else adapt(value) for value in values]
