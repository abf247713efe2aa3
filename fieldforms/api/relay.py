"""Text messages from a camp. docs/relay.md gives the rules."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fieldforms import envelope
from fieldforms.api.base import SeasonAPIView
from fieldforms.api.schemas import Serializer
from fieldforms.kinds import YesNo
from fieldforms.relay.receiving import MOST_CHARACTERS, DayStatus, receive
from fieldforms.relay.storing import Fate
from fieldforms.roles import Need


class PasteSerializer(Serializer):
    text = serializers.CharField(
        max_length=MOST_CHARACTERS, help_text="Any number of messages, with anything around them."
    )
    preview = serializers.BooleanField(default=False, help_text="Answer, but store nothing.")


class RelayedLineSerializer(Serializer):
    form = serializers.CharField(source="form.name")
    values = serializers.DictField()
    fate = serializers.ChoiceField(list(map(str, Fate)))


class ReceivedDaySerializer(Serializer):
    date = serializers.DateField()
    edition = serializers.IntegerField()
    status = serializers.ChoiceField(list(map(str, DayStatus)))
    missing = serializers.ListField(child=serializers.IntegerField())
    cause = serializers.CharField(allow_blank=True)
    entries = RelayedLineSerializer(source="lines", many=True)


class UnreadSerializer(Serializer):
    heading = serializers.CharField()
    cause = serializers.CharField()


class ReceivedSerializer(Serializer):
    days = ReceivedDaySerializer(many=True)
    unread = UnreadSerializer(many=True)


class Messages(SeasonAPIView):
    write_need = Need.ENTER
    pagination_class = None

    @extend_schema(request=PasteSerializer, responses=ReceivedSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Store the days in a camp's text messages. Damaged messages are listed as `unread`."""
        received = receive(
            season=self.access.season,
            actor=self.actor,
            text=envelope.need(self.body, "text", str),
            preview=bool(envelope.take(self.body, "preview", YesNo().clean)),
        )
        return Response(ReceivedSerializer(received).data)


season_urls = [path("messages/", Messages.as_view(), name="messages")]
