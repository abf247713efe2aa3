"""Querysets that are compiled once, with gaps for the values of each run."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any, Generic, TypeVar

from django.db import connections, models

from fieldforms.sql.cursors import cursor_for, placeholders

M = TypeVar("M", bound=models.Model)
# A long list is an import's, whose plan must follow the table as it grows.
MOST_PREPARED_VALUES = 12


class Given(models.Expression):
    """In a `Query`, stands for a value that is given at each run; after `__in`, for a list."""

    def __init__(self, name: str, field: type[models.Field[Any, Any]] = models.BigIntegerField):
        super().__init__(field())
        self.name = name
        self.prepare = self.output_field.get_db_prep_value

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


class Query:
    """A `values_list` queryset that is compiled at its first run, and only then."""

    def __init__(self, build: Callable[[], models.QuerySet[Any, Any]]) -> None:
        self._build = build

    @cached_property
    def _compiled(self) -> tuple[tuple[str, ...], Sequence[Any], Any]:
        compiler = self._build().query.get_compiler("default")
        text, parameters = compiler.as_sql()
        converters = compiler.get_converters([column for column, *_ in compiler.select])
        return tuple(text.split("%s")), parameters, converters

    def rows(self, **given: Any) -> list[Any]:
        connection = connections["default"]
        pieces, parameters, converters = self._compiled
        values, widths = [], []
        for parameter in parameters:
            several = [parameter]
            if isinstance(parameter, Given):
                value = given[parameter.name]
                several = value if isinstance(value, list) else [value]
                several = [parameter.prepare(each, connection) for each in several] or [None]
            values += several
            widths.append(len(several))
        statement = _with_placeholders(pieces, tuple(widths))
        prepared = len(values) - len(widths) < MOST_PREPARED_VALUES
        with cursor_for(connection, statement, prepared=prepared) as (cursor, text):
            cursor.execute(text, values)
            rows: list[Any] = cursor.fetchall()
        if converters:
            rows = [list(row) for row in rows]
            for position, (steps, column) in converters.items():
                for step in steps:
                    for row in rows:
                        row[position] = step(row[position], column, connection)
        return rows


class Instances(Query, Generic[M]):
    """A `Query` for whole rows, from a queryset of them."""

    def __init__(self, model: type[M], build: Callable[[], models.QuerySet[M]]) -> None:
        super().__init__(lambda: build().values_list(*columns_of(model)))
        self._model = model

    def all(self, **given: Any) -> list[M]:
        return [instance_of(self._model, row) for row in self.rows(**given)]


@lru_cache(maxsize=256)
def _with_placeholders(pieces: tuple[str, ...], widths: tuple[int, ...]) -> str:
    marks = [*map(placeholders, widths), ""]
    return "".join(piece + mark for piece, mark in zip(pieces, marks, strict=True))


def columns_of(model: type[models.Model], relation: str = "") -> list[str]:
    """Names for `values_list` that select a whole row, which `instance_of` then reads."""
    return [f"{relation}__{name}" for name in fields_of(model)] if relation else [*fields_of(model)]


def instance_of(model: type[M], row: Sequence[Any], start: int = 0) -> M:
    names = list(fields_of(model))
    return model.from_db("default", names, row[start : start + len(names)])


@cache
def fields_of(model: type[models.Model]) -> dict[str, Any]:
    return {field.attname: field for field in model._meta.concrete_fields}
