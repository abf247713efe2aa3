"""A read-only resource for each result table, built from its declaration."""

from collections.abc import Callable
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.engine.registry import Analysis, result_tables
from estimation.engine.results import Results
from estimation.engine.tables import Column, Row, Table
from fieldforms.api.base import SeasonAPIView
from fieldforms.api.pagination import Pages
from fieldforms.api.schemas import Serializer
from fieldforms.species import species_code

FIELDS: dict[str, Callable[..., Any]] = {
    "text": serializers.CharField,
    "integer": serializers.IntegerField,
    "number": serializers.FloatField,
    "date": serializers.DateField,
    "boolean": serializers.BooleanField,
}
STATE_SCHEMA = {
    "revision": {
        "type": "integer",
        "nullable": True,
        "description": "The season revision that these rows came from.",
    },
    "data_status": {"type": "string", "description": "`preliminary`, or such as `release 2`."},
    "stale": {"type": "boolean", "description": "True while a recompute is pending."},
    "computed_at": {"type": "string", "format": "date-time", "nullable": True},
}


class ResultPages(Pages):
    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        return page | {"properties": page["properties"] | STATE_SCHEMA}


def _state(results: Results, analysis: Analysis) -> dict[str, Any]:
    stored = results.stored.get(analysis.name)
    return {
        "revision": stored.revision if stored and stored.computed_at else None,
        "data_status": results.season.data_status,
        "stale": results.is_stale(analysis),
        "computed_at": stored.computed_at if stored else None,
    }


def _matches(row: Row, column: Column, asked: dict[str, Any]) -> bool:
    value = row.get(column.name)
    equal, low, high = (
        column.to_json(asked.get(column.name + end)) for end in ("", "_from", "_to")
    )
    if equal is not None and value != (species_code(equal) if column.name == "species" else equal):
        return False
    if value is None:
        return low is None and high is None
    return (low is None or low <= value) and (high is None or value <= high)


class ResultRows(SeasonAPIView):
    analysis: Analysis
    table: Table
    filters: type[Serializer]
    pagination_class = ResultPages
    filter_backends = ()

    def get(self, request: Request, **_: Any) -> Response:
        # A plain dict: read as a form, an absent boolean would mean false.
        asked = self.filters(data={k: v for k, v in request.query_params.dict().items() if v})
        asked.is_valid(raise_exception=True)
        results = Results(self.access.season)
        columns = [column for column in self.table.columns if column.filter]
        rows: Any = [
            {name: row.get(name) for name in self.table.names}
            for row in results.rows(self.table)
            if all(_matches(row, column, asked.validated_data) for column in columns)
        ]
        response = self.get_paginated_response(self.paginate_queryset(rows))
        response.data = _state(results, self.analysis) | response.data
        return response


def _describe(column: Column) -> str:
    return f"{column.meaning} Unit: {column.unit}." if column.unit else column.meaning


def _view(analysis: Analysis, table: Table) -> Any:
    name = "".join(word.capitalize() for word in table.name.split("-")) + "Result"
    fields = {
        c.name: FIELDS[c.kind](label=c.label, help_text=_describe(c), allow_null=True)
        for c in table.columns
    }
    parameters = {
        column.name + end: FIELDS[column.kind](required=False)
        for column in table.columns
        if column.filter
        for end in (("", "_from", "_to") if column.kind == "date" else ("",))
    }
    row: Any = type(name, (Serializer,), fields)
    filters = type(f"{name}Filters", (Serializer,), parameters)
    view = type(name, (ResultRows,), {"analysis": analysis, "table": table, "filters": filters})
    described = extend_schema(
        operation_id=f"results_{table.name.replace('-', '_')}_list",
        summary=table.title,
        description=table.description,
        parameters=[filters],
        responses=row(many=True),
    )
    documented: Any = extend_schema_view(get=described)(view)
    return documented.as_view()


season_urls = [
    path(f"results/{name}/", _view(analysis, table), name=f"results-{name}")
    for name, (analysis, table) in result_tables().items()
]
