"""Every export as a download."""

from typing import Any

from django.http.response import HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from estimation.publishing.exports import serving
from estimation.publishing.exports.orders import NotReady
from estimation.publishing.exports.registry import exports
from fieldforms.api.base import SeasonAPIView
from fieldforms.api.schemas import Serializer

RETRY_SECONDS = 5


class ExportSerializer(Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    description = serializers.CharField()
    formats = serializers.ListField(child=serializers.CharField())
    options = serializers.SerializerMethodField()
    many_seasons = serializers.BooleanField()

    def get_options(self, export: Any) -> dict[str, str]:
        return {option.name: option.help for option in export.options}


class Exports(SeasonAPIView):
    pagination_class = None
    filter_backends = ()

    @extend_schema(operation_id="exports_list", responses=ExportSerializer(many=True))
    def get(self, request: Request, **_: Any) -> Response:
        """The exports that you may download, with their formats and options."""
        allowed = [export for export in exports().values() if self.access.can(export.need)]
        return Response(ExportSerializer(allowed, many=True).data)


class ByExtension(DefaultContentNegotiation):
    """The address names the file's type, whatever `Accept` says. Errors are JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Download(SeasonAPIView):
    content_negotiation_class = ByExtension

    @extend_schema(
        operation_id="exports_download",
        parameters=[
            OpenApiParameter("years", description="`2019,2023`, `2015-2025` or `all`."),
            OpenApiParameter("release", int, description="As stored with this release."),
            OpenApiParameter("species"),
            OpenApiParameter("date_from", OpenApiTypes.DATE),
            OpenApiParameter("date_to", OpenApiTypes.DATE),
        ],
        responses={
            (200, "*/*"): OpenApiTypes.BINARY,
            503: OpenApiResponse(description="Not ready yet; ask again after `Retry-After`."),
        },
    )
    def get(self, request: Request, name: str, kind: str, **_: Any) -> HttpResponseBase:
        """A file. Any of the export's options may be given as a query parameter."""
        try:
            return serving.download(self.access, name, kind, request.query_params.dict())
        except NotReady as delay:
            # Not 202, which pandas and R would read as the table.
            return Response(
                {"detail": str(delay)}, 503, headers={"Retry-After": str(RETRY_SECONDS)}
            )


season_urls = [
    path("exports/", Exports.as_view(), name="exports"),
    path("exports/<slug:name>.<slug:kind>", Download.as_view(), name="export"),
]
