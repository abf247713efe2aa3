"""What a tablet sends for a record that has been moved to another season follows it there."""

from collections.abc import Sequence
from dataclasses import replace
from uuid import UUID

from fieldforms.errors import Refused
from fieldforms.models import Membership, Receipt, Season, State, Version
from fieldforms.models.moves import Move
from fieldforms.roles import Role
from fieldforms.services.changes import Actor, Change, Outcome, Status
from fieldforms.services.entries import entry_at, find_entry
from fieldforms.services.late_entries import apply_or_hold

# Among a season's `input_revisions` once records have left it while it was open.
MOVES = "moves"


def apply_or_forward(*, season: Season, actor: Actor, changes: Sequence[Change]) -> list[Outcome]:
    """As `apply_or_hold`. Each answer gives the record as it stands in this season."""
    moves = _moves(season, [change.record_id for change in changes])
    staying = [change for change in changes if change.record_id not in moves]
    applied = iter(apply_or_hold(season=season, actor=actor, changes=staying))
    return [
        _forward(moves[change.record_id], actor, change)
        if change.record_id in moves
        else next(applied)
        for change in changes
    ]


def present_place(season: Season, actor: Actor, record_id: UUID) -> tuple[Season, UUID]:
    """The season and id that a record has by now, as far as the actor may follow it."""
    while (move := _moves(season, [record_id]).get(record_id)) and _may_follow(actor, move):
        season, record_id = move.to_season, move.to_record_id
    return season, record_id


def require_unmoved(season: Season, record_id: UUID) -> None:
    """For whatever could bring back a record that was voided by its move."""
    if move := _moves(season, [record_id]).get(record_id):
        raise Refused(f"This record was moved to {move.to_season}, and would count twice here.")


def arriving(change: Change, move: Move) -> Change:
    """The change as it applies to the moved record, whose versions may be numbered otherwise."""
    seen = dict(change.base_values or {})
    versions = Version.objects.filter(season=move.season, form=move.form, record_id=move.record_id)
    if change.base_version and (version := versions.filter(number=change.base_version).first()):
        seen = entry_at(version).editable() | seen
    values = dict(change.values)
    if move.to_site:
        # A site that the change merely repeats must not take the record back to it.
        if not seen or values.get("site") == seen.get("site"):
            values["site"] = move.to_site
        if seen:
            seen["site"] = move.to_site
    return replace(
        change, record_id=move.to_record_id, values=values, base_version=0, base_values=seen
    )


def _moves(season: Season, record_ids: list[UUID]) -> dict[UUID, Move]:
    # Most seasons have lost no record, and their saves are spared the query.
    if MOVES not in season.input_revisions and not season.last_release and season.is_open:
        return {}
    moves = season.moves_out.filter(record_id__in=record_ids).select_related("to_season__station")
    return {move.record_id: move for move in moves}


def _may_follow(actor: Actor, move: Move) -> bool:
    station_id = move.to_season.station_id
    if station_id == move.season.station_id:
        return True
    if actor.token and actor.token.station_id:
        return False
    members = Membership.objects.filter(station_id=station_id).exclude(role=Role.MANAGER)
    return members.filter(user=actor.user).exists()


def _forward(move: Move, actor: Actor, change: Change) -> Outcome:
    left_behind = find_entry(change.form, move.season, change.record_id)
    if left_behind and left_behind.state != State.VOIDED:
        # It has been brought back, and is a record of this season again.
        return apply_or_hold(season=move.season, actor=actor, changes=[change])[0]
    stored = Receipt.objects.filter(record_id__in=[move.record_id, move.to_record_id])
    if change.operation_id and stored.filter(pk=change.operation_id).exists():
        return Outcome(Status.ALREADY_APPLIED, left_behind)
    if not _may_follow(actor, move):
        cause = "This record was moved to another station. Correct it there."
        return Outcome(Status.INVALID, left_behind, errors={"record_id": cause})
    changes = [arriving(change, move)]
    (outcome,) = apply_or_forward(season=move.to_season, actor=actor, changes=changes)
    return replace(outcome, entry=left_behind)
