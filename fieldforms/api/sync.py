"""Tablets push operations and pull what changed. docs/api.md gives the rules."""

from typing import Any

from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fieldforms import envelope
from fieldforms.access import Access
from fieldforms.api.base import SeasonAPIView
from fieldforms.api.errors import by_field
from fieldforms.api.review import ConflictSerializer, FlagSerializer
from fieldforms.api.schemas import Serializer
from fieldforms.api.stations import SiteSerializer
from fieldforms.checks.limits import LIMITS
from fieldforms.definitions import FORMS, Form
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season, State
from fieldforms.protocol.groups import effective_protocol
from fieldforms.protocol.season import SeasonSettings
from fieldforms.relay.replacing import without_stand_ins
from fieldforms.roles import Need
from fieldforms.services.changes import Actor, Change, Entry, Outcome, Status
from fieldforms.services.forwarding import apply_or_forward
from fieldforms.services.late_entries import held_ids
from fieldforms.services.pulling import pull, was_restored
from fieldforms.species import CATALOGUE, species_name
from fieldforms.tablet_setup import SETUP_EXTRAS

MOST_OPERATIONS = 500
MOST_NOTICES = 500


class OperationSerializer(Serializer):
    operation_id = serializers.UUIDField()
    form = serializers.ChoiceField(list(FORMS))
    record_id = serializers.UUIDField()
    base_version = serializers.IntegerField(min_value=0, help_text="0 for a new record.")
    values = serializers.DictField(help_text="The fields to set, and `voided`.")
    base_values = serializers.DictField(
        required=False, help_text="What the author saw, if that is not `base_version` as stored."
    )
    reason = serializers.CharField(required=False)
    entered_at = serializers.DateTimeField(required=False)


class PushSerializer(Serializer):
    operations = serializers.ListField(child=OperationSerializer(), max_length=MOST_OPERATIONS)


class SyncedRecordSerializer(Serializer):
    form = serializers.CharField()
    id = serializers.UUIDField()
    version = serializers.IntegerField()
    revision = serializers.IntegerField()
    state = serializers.ChoiceField(State.choices)
    values = serializers.DictField()


class AnswerSerializer(Serializer):
    operation_id = serializers.CharField(allow_null=True)
    status = serializers.ChoiceField(list(map(str, Status)))
    errors = serializers.DictField()  # type: ignore[assignment]
    conflict_id = serializers.UUIDField(allow_null=True)
    record = SyncedRecordSerializer(allow_null=True)


class PushedSerializer(Serializer):
    results = AnswerSerializer(many=True)
    epoch = serializers.UUIDField()
    server_time = serializers.DateTimeField()


class CursorSerializer(Serializer):
    since = serializers.IntegerField(
        min_value=0, default=0, help_text="The last `revision` pulled."
    )
    epoch = serializers.UUIDField(required=False, help_text="The `epoch` of the last pull.")
    last_operation = serializers.UUIDField(required=False, help_text="The last one acknowledged.")
    last_photo = serializers.UUIDField(required=False, help_text="The last one acknowledged.")
    setup = serializers.BooleanField(required=False, help_text="Send `setup` even if unchanged.")
    held = serializers.BooleanField(required=False, help_text="Send `held` even if unchanged.")


class PulledSerializer(Serializer):
    epoch = serializers.UUIDField()
    server_time = serializers.DateTimeField()
    restored = serializers.BooleanField(help_text="The server went back in time: resend all.")
    revision = serializers.IntegerField()
    more = serializers.BooleanField()
    records = SyncedRecordSerializer(many=True)
    setup = serializers.DictField(allow_null=True, help_text="Null if it has not changed.")
    conflicts = ConflictSerializer(many=True, allow_null=True)
    flags = FlagSerializer(many=True, allow_null=True)
    held = serializers.DictField(
        child=serializers.ListField(child=serializers.UUIDField()),
        allow_null=True,
        help_text="The held operations that are `waiting` or `set_aside`. The rest now count.",
    )


class Sync(SeasonAPIView):
    write_need = Need.ENTER
    pagination_class = None

    @extend_schema(request=PushSerializer, responses=PushedSerializer)
    def post(self, request: Request, **_: Any) -> Response:
        """Apply a batch of operations. Each gets its own answer, in the order sent."""
        operations = self.body.get("operations")
        if not isinstance(operations, list) or len(operations) > MOST_OPERATIONS:
            raise Refused({"operations": f"Send a list of at most {MOST_OPERATIONS} operations."})
        outcomes = apply_operations(access=self.access, actor=self.actor, operations=operations)
        results = [_answer(*pair) for pair in zip(operations, outcomes, strict=True)]
        return Response({"results": results, **_stamp(self.access.season)})

    @extend_schema(parameters=[CursorSerializer], responses=PulledSerializer)
    def get(self, request: Request, **_: Any) -> Response:
        """Records changed after `since`. Repeat with the `revision` given while `more` is true."""
        cursor = CursorSerializer(data=request.query_params)
        cursor.is_valid(raise_exception=True)
        season, asked = self.access.season, cursor.validated_data
        restored = was_restored(
            season=season,
            since=asked["since"],
            epoch=asked.get("epoch"),
            operation=asked.get("last_operation"),
            photo=asked.get("last_photo"),
        )
        since = 0 if restored else asked["since"]
        pulled = pull(season=season, since=since)
        setup_revision = max(
            season.input_revisions.get(name, 0) for name in ("protocol", "station", "release")
        )
        wants_setup = since == 0 or setup_revision > since or asked.get("setup")
        changed = since == 0 or since < season.revision
        notices = _notices(season) if changed else {"conflicts": None, "flags": None}
        return Response(
            {
                **_stamp(season),
                "restored": restored,
                "revision": pulled.revision,
                "more": pulled.more,
                "records": [_record(entry) for entry in without_stand_ins(season, pulled.entries)],
                "setup": _setup(season) if wants_setup else None,
                **notices,
                "held": held_ids(season) if changed or asked.get("held") else None,
            }
        )


def apply_operations(*, access: Access, actor: Actor, operations: list[Any]) -> list[Outcome]:
    """Answer each operation as a tablet wrote it, in order."""
    read = [_read_operation(operation, access) for operation in operations]
    changes = [change for change in read if isinstance(change, Change)]
    applied = iter(apply_or_forward(season=access.season, actor=actor, changes=changes))
    return [each if isinstance(each, Outcome) else next(applied) for each in read]


def writable_form(sent: dict[str, Any], access: Access) -> Form:
    form = FORMS.get(envelope.need(sent, "form", str))
    if form is None:
        raise Refused({"form": f"{shown(sent['form'])} is not a form."})
    if not access.can(form.need):
        raise Refused({"form": f"Only a biologist can write a {form.label.lower()}."})
    return form


def _read_operation(operation: object, access: Access) -> Change | Outcome:
    try:
        if not isinstance(operation, dict):
            raise Refused("An operation must be an object.")
        return Change(
            form=writable_form(operation, access),
            operation_id=envelope.need(operation, "operation_id", envelope.as_uuid),
            record_id=envelope.need(operation, "record_id", envelope.as_uuid),
            values=envelope.need(operation, "values", envelope.as_object),
            base_version=envelope.take(operation, "base_version", envelope.as_version) or 0,
            base_values=envelope.take(operation, "base_values", envelope.as_object),
            reason=envelope.take(operation, "reason", envelope.as_reason) or "",
            entered_at=envelope.take(operation, "entered_at", envelope.as_moment),
        )
    except Refused as refusal:
        return Outcome(Status.INVALID, errors=refusal.causes)


def _answer(operation: object, outcome: Outcome) -> dict[str, Any]:
    sent_id = operation.get("operation_id") if isinstance(operation, dict) else None
    return {
        "operation_id": sent_id if isinstance(sent_id, str) and sent_id.isascii() else None,
        "status": outcome.status,
        "errors": by_field(outcome.errors),
        "conflict_id": outcome.conflict_id,
        "record": _record(outcome.entry) if outcome.entry else None,
    }


def _record(entry: Entry) -> dict[str, Any]:
    kept = ("id", "version", "revision", "state", "values")
    return {"form": entry.form.name, **{name: getattr(entry, name) for name in kept}}


def _stamp(season: Season) -> dict[str, Any]:
    return {"epoch": season.epoch, "server_time": timezone.now()}


def _setup(season: Season) -> dict[str, Any]:
    station = season.station
    species = (*SeasonSettings.of(season).species, *CATALOGUE)
    return {
        "station": {"code": station.code, "name": station.name, "time_zone": station.time_zone},
        "year": season.year,
        "final": not season.is_open,
        "sites": SiteSerializer(station.sites.all(), many=True).data,
        "species_names": {code: species_name(code) for code in species},
        "protocol": effective_protocol(season),
        "limits": LIMITS,
        "forms": {form.name: form.describe() for form in FORMS.values() if form.on_tablet},
        **{key: value_for(season) for key, value_for in SETUP_EXTRAS.items()},
    }


def _notices(season: Season) -> dict[str, Any]:
    conflicts = season.conflicts.filter(settled_at=None).order_by("-at")
    flags = season.flags.filter(cleared_at=None, accepted_at=None).order_by("-id")
    return {
        "conflicts": ConflictSerializer(conflicts[:MOST_NOTICES], many=True).data,
        "flags": FlagSerializer(flags[:MOST_NOTICES], many=True).data,
    }


season_urls = [path("sync/", Sync.as_view(), name="sync")]
