"""SQL that is built once, for the path of every save, where building it was most of the cost."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any, TypeVar

from django.db import connections, models

M = TypeVar("M", bound=models.Model)
# A long list is an import's, whose plan must follow the table as it grows.
MOST_PREPARED_VALUES = 12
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
    by_column = _fields(model)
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
    values = list(zip(*columns, strict=True))
    with _cursor(connection, prepared=True) as cursor:
        if len(values) == 1:
            cursor.execute(statement, values[0])
        else:
            cursor.executemany(statement, values)


def _cursor(connection: Any, *, prepared: bool) -> Any:
    """Django's cursors paste their values in, so PostgreSQL must parse and plan each anew."""
    cursor = connection.cursor()
    # Django's query log can read only its own cursors.
    if prepared and connection.vendor == "postgresql" and not connection.queries_logged:
        from psycopg import Cursor

        cursor.cursor = Cursor(connection.connection)
    return cursor


def _adapted(values: list[Any], adapt: Callable[[Any], Any] | None) -> list[Any]:
    if adapt is None:
        return values
    # A batch's rows share their time and import, which then need adapting only once.
    if all(value is values[0] for value in values):
        return [None if values[0] is None else adapt(values[0])] * len(values)
    return [None if value is None else adapt(value) for value in values]


def update_row(instance: models.Model, names: Sequence[str]) -> None:
    """As `save(update_fields=names)`, for a row that exists."""
    connection, fields = connections["default"], _fields(type(instance))
    quote, meta = connection.ops.quote_name, instance._meta
    settings = ", ".join(f"{quote(name)} = %s" for name in names)
    values = [
        fields[name].get_db_prep_save(getattr(instance, name), connection)
        for name in (*names, meta.pk.attname)
    ]
    with _cursor(connection, prepared=True) as cursor:
        where = f"WHERE {quote(meta.pk.attname)} = %s"
        cursor.execute(f"UPDATE {quote(meta.db_table)} SET {settings} {where}", values)


@cache
def _fields(model: type[models.Model]) -> dict[str, Any]:
    return {field.attname: field for field in model._meta.concrete_fields}


class Given(models.Expression):
    """In a `Query`, stands for a value that is given at each run; after `__in`, for a list."""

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
    def _compiled(self) -> tuple[list[str], Sequence[Any], Any]:
        compiler = self._build().query.get_compiler("default")
        text, parameters = compiler.as_sql()
        converters = compiler.get_converters([column for column, *_ in compiler.select])
        return text.split("%s"), parameters, converters

    def rows(self, **given: Any) -> list[Any]:
        connection = connections["default"]
        (first, *pieces), parameters, converters = self._compiled
        text, values = [first], []
        for parameter, piece in zip(parameters, pieces, strict=True):
            several = [parameter]
            if isinstance(parameter, Given):
                value, prepare = given[parameter.name], parameter.output_field.get_db_prep_value
                several = value if isinstance(value, list) else [value]
                several = [prepare(each, connection) for each in several] or [None]
            values += several
            text += [", ".join(["%s"] * len(several)), piece]
        with _cursor(connection, prepared=len(values) <= MOST_PREPARED_VALUES) as cursor:
            cursor.execute("".join(text), values)
            rows: list[Any] = cursor.fetchall()
        if converters:
            rows = [list(row) for row in rows]
            for position, (steps, column) in converters.items():
                for step in steps:
                    for row in rows:
                        row[position] = step(row[position], column, connection)
        return rows


def columns_of(model: type[models.Model], relation: str = "") -> list[str]:
    """Names for `values_list` that select a whole row, which `instance_of` then reads."""
    return [f"{relation}__{name}" if relation else name for name in _fields(model)]


def instance_of(model: type[M], row: Sequence[Any], start: int = 0) -> M:
    names = list(_fields(model))
    return model.from_db("default", names, row[start : start + len(names)])
