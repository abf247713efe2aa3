"""The caller's stations, their seasons and settings, and the forms' definitions."""

from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView, ListAPIView, RetrieveAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fieldforms.access import signed_in_user, stations_of
from fieldforms.api.authentication import token_of
from fieldforms.api.base import SeasonAPIView
from fieldforms.api.schemas import Serializer
from fieldforms.definitions import FORMS
from fieldforms.models import Season, Site, Station
from fieldforms.protocol.groups import effective_protocol
from fieldforms.services.protocols import change_protocol


class SiteSerializer(serializers.ModelSerializer[Site]):
    class Meta:
        model = Site
        fields = ["code", "name", "kind", "stream_code", "in_index"]


class StationSerializer(serializers.ModelSerializer[Station]):
    role = serializers.SerializerMethodField()
    years = serializers.SerializerMethodField(help_text="Its seasons, latest first.")
    sites = SiteSerializer(many=True)

    class Meta:
        model = Station
        fields = ["code", "name", "time_zone", "role", "years", "sites"]

    def get_role(self, station: Station) -> str:
        user_id = self.context["request"].user.pk
        return next(
            member.role for member in station.memberships.all() if member.user_id == user_id
        )

    def get_years(self, station: Station) -> list[int]:
        return [season.year for season in station.seasons.all()]


class StationView(GenericAPIView[Station]):
    queryset = Station.objects.none()
    serializer_class = StationSerializer

    def get_queryset(self) -> QuerySet[Station]:
        stations = stations_of(signed_in_user(self.request), token_of(self.request))
        return stations.prefetch_related("sites", "seasons", "memberships")


class Stations(StationView, ListAPIView[Station]):
    """The stations of which you are a member."""


class StationDetail(StationView, RetrieveAPIView[Station]):
    lookup_field = "code"
    lookup_url_kwarg = "station"


class SeasonSerializer(serializers.ModelSerializer[Season]):
    settings = serializers.SerializerMethodField()

    class Meta:
        model = Season
        fields = ["year", "revision", "last_entry_at", "settings"]

    def get_settings(self, season: Season) -> dict[str, Any]:
        return effective_protocol(season)


class SettingsChangeSerializer(Serializer):
    settings = serializers.DictField(help_text="Null sets one back to its default.")
    reason = serializers.CharField(max_length=1000, required=False, allow_blank=True)


class SeasonDetail(SeasonAPIView):
    @extend_schema(responses=SeasonSerializer, operation_id="season_retrieve", tags=["stations"])
    def get(self, request: Request, **_: Any) -> Response:
        return Response(SeasonSerializer(self.access.season).data)

    @extend_schema(
        request=SettingsChangeSerializer,
        responses=SeasonSerializer,
        operation_id="season_partial_update",
        tags=["stations"],
    )
    def patch(self, request: Request, **_: Any) -> Response:
        """Change settings. For biologists."""
        change = SettingsChangeSerializer(data=request.data)
        change.is_valid(raise_exception=True)
        change_protocol(season=self.access.season, actor=self.actor, **change.validated_data)
        return self.get(request)


class Forms(APIView):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    def get(self, request: Request) -> Response:
        """Each form's fields, with their choices, ranges and units."""
        return Response({name: form.describe() for name, form in FORMS.items()})


urlpatterns = [
    path("forms/", Forms.as_view(), name="forms"),
    path("stations/", Stations.as_view(), name="stations"),
    path("stations/<slug:station>/", StationDetail.as_view(), name="station"),
]
season_urls = [path("", SeasonDetail.as_view(), name="season")]
