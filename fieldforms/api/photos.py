"""Photos of records. docs/api.md gives the rules."""

import base64
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from fieldforms import envelope
from fieldforms.access import Access
from fieldforms.api.base import SeasonAPIView
from fieldforms.api.errors import by_field
from fieldforms.api.schemas import Serializer
from fieldforms.api.sync import writable_form
from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.models.photos import Photo
from fieldforms.roles import Need
from fieldforms.services import photos
from fieldforms.services.changes import Actor, Outcome, Status
from fieldforms.services.forwarding import present_place


class PhotoSerializer(serializers.ModelSerializer[Photo]):
    class Meta:
        model = Photo
        fields = ["id", "form", "record_id", "taken_at", "received_at", "author", "device", "size"]


class SentPhotoSerializer(Serializer):
    id = serializers.UUIDField(help_text="Make your own, so a retry is safe.")
    form = serializers.ChoiceField(list(FORMS))
    record_id = serializers.UUIDField()
    content = serializers.CharField(required=False, help_text="A JPEG, PNG or WebP, in base64.")
    taken_at = serializers.DateTimeField(required=False)
    removed = serializers.BooleanField(required=False, help_text="True takes it off its record.")


class PhotoAnswerSerializer(Serializer):
    id = serializers.CharField(allow_null=True)
    status = serializers.ChoiceField(["applied", "already_applied", "invalid"])
    errors = serializers.DictField()  # type: ignore[assignment]


class Photos(SeasonAPIView, ListAPIView[Photo]):
    write_need = Need.ENTER
    queryset = Photo.objects.none()
    serializer_class = PhotoSerializer
    filterset_fields = ["form", "record_id"]

    def get_queryset(self) -> QuerySet[Photo]:
        return photos.listed(self.access.season)

    @extend_schema(request=SentPhotoSerializer, responses={200: PhotoAnswerSerializer})
    def post(self, request: Request, **_: Any) -> Response:
        """Add a photo, or remove one. It is answered as an operation of a sync is."""
        outcome = apply_photo(access=self.access, actor=self.actor, sent=self.body)
        sent_id = self.body.get("id")
        return Response(
            {
                "id": sent_id if isinstance(sent_id, str) else None,
                "status": outcome.status,
                "errors": by_field(outcome.errors),
            }
        )


class PhotoImage(SeasonAPIView):
    @extend_schema(responses={(200, "image/jpeg"): OpenApiTypes.BINARY})
    def get(self, request: Request, id: UUID, **_: Any) -> HttpResponse:
        """The photo itself."""
        return image_response(self.access.season, id, "content")


def image_response(season: Season, id: UUID, column: str) -> HttpResponse:
    photo = get_object_or_404(season.photos.only("season", column), pk=id)
    # A shared computer must ask again, so that only a member is ever shown it.
    headers = {"Cache-Control": "private, no-cache"}
    return HttpResponse(bytes(getattr(photo, column)), "image/jpeg", headers=headers)


def apply_photo(*, access: Access, actor: Actor, sent: object) -> Outcome:
    """Answer a photo as a tablet wrote it."""
    try:
        if not isinstance(sent, dict):
            raise Refused("A photo must be an object.")
        form = writable_form(sent, access)
        photo_id = envelope.need(sent, "id", envelope.as_uuid)
        record_id = envelope.need(sent, "record_id", envelope.as_uuid)
        if sent.get("removed") is True:
            season, record_id = present_place(access.season, actor, record_id)
            photo = photos.listed(season).filter(pk=photo_id, form=form.name).first()
            if photo:
                photos.set_removed(season=season, actor=actor, photo=photo, removed=True)
            return Outcome(Status.APPLIED if photo else Status.ALREADY_APPLIED)
        is_new = photos.add_photo(
            season=access.season,
            actor=actor,
            form=form,
            record_id=record_id,
            id=photo_id,
            original=envelope.need(sent, "content", _as_bytes),
            taken_at=envelope.take(sent, "taken_at", envelope.as_moment),
        )
    except Refused as refusal:
        return Outcome(Status.INVALID, errors=refusal.causes)
    return Outcome(Status.APPLIED if is_new else Status.ALREADY_APPLIED)


def _as_bytes(raw: object) -> bytes:
    try:
        return base64.b64decode("".join(str(raw).split()), validate=True)
    except ValueError:
        raise ValueError("This must be an image in base64.") from None


season_urls = [
    path("photos/", Photos.as_view(), name="photos"),
    path("photos/<uuid:id>.jpg", PhotoImage.as_view(), name="photo"),
]
