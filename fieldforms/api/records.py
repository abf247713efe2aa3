"""A REST resource for every form."""

from typing import Any
from uuid import UUID, uuid4

from django.db.models import QuerySet
from django.http import Http404
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fieldforms.api.base import SeasonAPIView
from fieldforms.api.filters import record_filters
from fieldforms.api.schemas import record_serializer
from fieldforms.definitions import FORMS, Form
from fieldforms.envelope import as_reason, as_uuid, as_version, take
from fieldforms.models import Season, State, Version
from fieldforms.services.changes import VOIDED, Change, Entry, Status
from fieldforms.services.entries import find_entry, in_field_order, read_entries, season_records
from fieldforms.services.forwarding import require_unmoved
from fieldforms.services.writing import apply_change

# Ignored in a request, so that a record that was read can be sent back.
NOT_VALUES = {"id", "version", "revision", "state", "base_version", "change_reason"}


def record_json(entry: Entry, season: Season) -> dict[str, Any]:
    head = {"id": entry.id, "version": entry.version, "revision": entry.revision}
    return {**head, "state": entry.state, **entry.values, **entry.form.derive(entry.values, season)}


class RecordView(SeasonAPIView):
    form: Form

    def entry(self, record_id: UUID) -> Entry:
        entry = find_entry(self.form, self.access.season, record_id)
        if entry is None:
            raise Http404(f"This season has no such {self.form.label.lower()}.")
        return entry

    def write(self, body: Any, record_id: UUID, base_version: int | None) -> Response:
        ignored = NOT_VALUES | {derived.name for derived in self.form.derived}
        values = {name: value for name, value in body.items() if name not in ignored}
        reason = take(body, "change_reason", as_reason) or ""
        require_unmoved(self.access.season, record_id)
        change = Change(self.form, values, record_id, base_version, reason=reason)
        outcome = apply_change(season=self.access.season, actor=self.actor, change=change)
        assert outcome.entry
        record = record_json(outcome.entry, self.access.season)
        if outcome.status == Status.CONFLICT:
            detail = "This clashes with an earlier entry. Both are kept, and the earlier counts."
            return Response(
                {"detail": detail, "conflict": outcome.conflict_id, "record": record}, 409
            )
        return Response(record, 201 if outcome.wrote and outcome.entry.version == 1 else 200)


class RecordList(RecordView):
    def get_queryset(self) -> QuerySet[Any]:
        records = in_field_order(self.form, season_records(self.form, self.access.season))
        state = self.request.query_params.get("state")
        if state == "all":
            return records
        return records.filter(state=state if state in State.values else State.ACTIVE)

    def get(self, request: Request, **_: Any) -> Response:
        records = self.filter_queryset(self.get_queryset())
        ids = self.paginate_queryset(records.values_list("pk", flat=True)) or []
        entries = read_entries(self.form, records.filter(pk__in=ids))
        return self.get_paginated_response([record_json(e, self.access.season) for e in entries])

    def post(self, request: Request, **_: Any) -> Response:
        return self.write(self.body, take(self.body, "id", as_uuid) or uuid4(), 0)


class RecordDetail(RecordView):
    def get(self, request: Request, id: UUID, **_: Any) -> Response:
        return Response(record_json(self.entry(id), self.access.season))

    def patch(self, request: Request, id: UUID, **_: Any) -> Response:
        """Change the fields given. With `base_version`, an edit made meanwhile is not lost."""
        base_version = take(self.body, "base_version", as_version)
        if base_version is None:
            base_version = take(self.body, "version", as_version)
        return self.write(self.body, self.entry(id).id, base_version)

    def delete(self, request: Request, id: UUID, **_: Any) -> Response:
        """Void the record. `PATCH {"voided": false}` brings it back."""
        body = {VOIDED: True, "change_reason": request.query_params.get("change_reason")}
        base_version = take(request.query_params, "base_version", as_version)
        return self.write(body, self.entry(id).id, base_version)


class VersionSerializer(serializers.ModelSerializer[Version]):
    class Meta:
        model = Version
        fields = [
            "form",
            "record_id",
            "number",
            "revision",
            "action",
            "state",
            "values",
            "offered",
            "author",
            "device",
            "source",
            "at",
            "entered_at",
            "reason",
        ]


class RecordVersions(RecordView):
    """The record's history, oldest first."""

    queryset = Version.objects.none()

    def get(self, request: Request, id: UUID, **_: Any) -> Response:
        versions = Version.objects.filter(form=self.form.name, record_id=self.entry(id).id)
        page = self.paginate_queryset(versions)
        return self.get_paginated_response(VersionSerializer(page, many=True).data)


def _routes(form: Form) -> list[URLPattern]:
    record = record_serializer(form)

    def view(base: type[RecordView], schemas: dict[str, Any], **attributes: Any) -> Any:
        attributes |= {"form": form, "write_need": form.need, "serializer_class": record}
        subclass = type(f"{form.model.__name__}{base.__name__}", (base,), attributes)
        return extend_schema_view(**schemas)(subclass).as_view()  # type: ignore[attr-defined]

    void_options = [OpenApiParameter("base_version", int), OpenApiParameter("change_reason", str)]
    listing = view(
        RecordList,
        {
            "get": extend_schema(responses=record(many=True)),
            "post": extend_schema(responses={201: record, 200: record}),
        },
        filterset_class=record_filters(form),
        queryset=form.model._default_manager.none(),
    )
    detail = view(
        RecordDetail, {"delete": extend_schema(responses={200: record}, parameters=void_options)}
    )
    versions = view(RecordVersions, {"get": extend_schema(responses=VersionSerializer(many=True))})
    return [
        path(f"{form.route}/", listing, name=f"{form.name}-list"),
        path(f"{form.route}/<uuid:id>/", detail, name=f"{form.name}-detail"),
        path(f"{form.route}/<uuid:id>/versions/", versions, name=f"{form.name}-versions"),
    ]


season_urls = [route for form in FORMS.values() for route in _routes(form)]
