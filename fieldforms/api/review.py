"""Conflicts and flags."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from fieldforms.api.base import SeasonAPIView
from fieldforms.api.schemas import Serializer
from fieldforms.models import Conflict, Flag
from fieldforms.services.corrections import EARLIER, LATER, settle_conflict


class ConflictSerializer(serializers.ModelSerializer[Conflict]):
    class Meta:
        model = Conflict
        exclude = ["season"]


class ConflictFilters(filters.FilterSet):  # type: ignore[misc]
    open = filters.BooleanFilter("settled_at", "isnull")

    class Meta:
        model = Conflict
        fields = ["form", "kind", "record_id"]


class Conflicts(SeasonAPIView, ListAPIView[Conflict]):
    queryset = Conflict.objects.none()
    serializer_class = ConflictSerializer
    filterset_class = ConflictFilters

    def get_queryset(self) -> QuerySet[Conflict]:
        return self.access.season.conflicts.all()


class SettlementSerializer(Serializer):
    keep = serializers.ChoiceField([EARLIER, LATER])
    reason = serializers.CharField(max_length=1000, required=False, allow_blank=True)


class Settle(SeasonAPIView):
    @extend_schema(request=SettlementSerializer, responses=ConflictSerializer)
    def post(self, request: Request, id: UUID, **_: Any) -> Response:
        """Choose which entry counts. For biologists."""
        season = self.access.season
        conflict = get_object_or_404(season.conflicts, pk=id)
        choice = SettlementSerializer(data=request.data)
        choice.is_valid(raise_exception=True)
        settle_conflict(season=season, actor=self.actor, conflict=conflict, **choice.validated_data)
        return Response(ConflictSerializer(conflict).data)


class FlagSerializer(serializers.ModelSerializer[Flag]):
    class Meta:
        model = Flag
        exclude = ["season", "scope", "key", "cleared_at"]


class FlagFilters(filters.FilterSet):  # type: ignore[misc]
    open = filters.BooleanFilter("accepted_at", "isnull")

    class Meta:
        model = Flag
        fields = ["form", "rule", "record_id", "date"]


class Flags(SeasonAPIView, ListAPIView[Flag]):
    """What the checks find in the records as they now stand."""

    queryset = Flag.objects.none()
    serializer_class = FlagSerializer
    filterset_class = FlagFilters

    def get_queryset(self) -> QuerySet[Flag]:
        return self.access.season.flags.filter(cleared_at=None)


season_urls = [
    path("conflicts/", Conflicts.as_view(), name="conflicts"),
    path("conflicts/<uuid:id>/settle/", Settle.as_view(), name="conflict-settle"),
    path("flags/", Flags.as_view(), name="flags"),
]
