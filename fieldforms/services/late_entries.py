"""Tablet entries that reach a final season: held, then applied or set aside by a biologist."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from fieldforms.definitions import FORMS
from fieldforms.errors import Refused, describe_causes
from fieldforms.models import Receipt, Season, Source
from fieldforms.models.releases import HeldEntry
from fieldforms.relay.replacing import apply_over_relayed
from fieldforms.services.changes import Actor, Change, Outcome, Status
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.entries import find_entry
from fieldforms.services.revisions import SeasonClosed, locked, mark_changed, require_open

Decision = HeldEntry.Decision


def waiting(season: Season) -> QuerySet[HeldEntry]:
    return season.held_entries.filter(decision=Decision.WAITING)


def unapplied(season: Season) -> QuerySet[HeldEntry]:
    return season.held_entries.filter(decision__in=[Decision.WAITING, Decision.SET_ASIDE])


def held_ids(season: Season) -> dict[str, list[UUID]]:
    """What a tablet needs in order to show what became of its held operations."""
    ids: dict[str, list[UUID]] = {Decision.WAITING.value: [], Decision.SET_ASIDE.value: []}
    for decision, operation_id in unapplied(season).values_list("decision", "operation_id"):
        ids[decision].append(operation_id)
    return ids


def apply_or_hold(*, season: Season, actor: Actor, changes: Sequence[Change]) -> list[Outcome]:
    """As `apply_changes` for a tablet's operations, but a final season holds and never refuses."""
    # A season that was never final holds nothing. If it has just become so, nothing was stored.
    if not season.last_release and season.is_open:
        with suppress(SeasonClosed):
            return apply_over_relayed(season=season, actor=actor, changes=changes)
    with locked(season):
        undone = list(unapplied(season).values_list("operation_id", "record_id", "decision"))
        if season.is_open and not undone:
            return apply_over_relayed(season=season, actor=actor, changes=changes)
        known = {operation for operation, _, _ in undone}
        # After a reopening, an edit must not overtake the held entry that it builds on.
        behind = {record for _, record, decision in undone if decision == Decision.WAITING}
        late = [
            not season.is_open or c.operation_id in known or c.record_id in behind for c in changes
        ]
        timely = [change for change, is_late in zip(changes, late, strict=True) if not is_late]
        applied = iter(
            apply_over_relayed(season=season, actor=actor, changes=timely) if timely else ()
        )
        cleaner = Cleaner(season)
        return [
            _hold(season, actor, cleaner, change) if is_late else next(applied)
            for change, is_late in zip(changes, late, strict=True)
        ]


def _hold(season: Season, actor: Actor, cleaner: Cleaner, change: Change) -> Outcome:
    assert change.operation_id
    current = find_entry(change.form, season, change.record_id)
    receipt = Receipt.objects.filter(pk=change.operation_id).first()
    earlier = receipt or HeldEntry.objects.filter(operation_id=change.operation_id).first()
    try:
        if earlier and (earlier.season_id, earlier.record_id) != (season.pk, change.record_id):
            raise Refused({"operation_id": "This id was used for another record."})
        if receipt:
            return Outcome(Status.ALREADY_APPLIED, current, conflict_id=receipt.conflict_id)
        if not earlier:
            # An impossible value goes back to the crew, who alone can mend it.
            values = cleaner.clean(change.form, change.values)
            HeldEntry.objects.create(
                season=season,
                operation_id=change.operation_id,
                form=change.form.name,
                record_id=change.record_id,
                values=values,
                base_version=min(change.base_version or 0, 2**31 - 1),
                base_values=_storable(cleaner, change),
                reason=change.reason,
                entered_at=change.entered_at,
                received_at=timezone.now(),
                **actor.signature(),
            )
    except Refused as refusal:
        return Outcome(Status.INVALID, current, errors=refusal.causes)
    return Outcome(Status.HELD, current)


def _storable(cleaner: Cleaner, change: Change) -> dict[str, Any] | None:
    """The base values, less those that the write service would pass over."""
    if change.base_values is None:
        return None
    seen: dict[str, Any] = {}
    for name, raw in change.base_values.items():
        with suppress(Refused):
            seen |= cleaner.clean(change.form, {name: raw})
    return seen


@dataclass
class Applied:
    stored: int = 0
    conflicts: int = 0
    # Why each of the others cannot be stored. They go on waiting.
    refusals: list[str] = field(default_factory=list)


def apply_held(*, season: Season, actor: Actor, ids: Collection[int], note: str = "") -> Applied:
    """Apply them in the order received, in their authors' names, as if they had just arrived."""
    result = Applied()
    with locked(season):
        require_open(season)
        for author, entries in groupby(_chosen(season, ids), author_of):
            held = list(entries)
            outcomes = apply_over_relayed(
                season=season, actor=author, changes=[change_of(each) for each in held]
            )
            for entry, outcome in zip(held, outcomes, strict=True):
                if outcome.status == Status.INVALID:
                    result.refusals.append(describe_causes(outcome.errors))
                    continue
                result.stored += 1
                result.conflicts += outcome.status == Status.CONFLICT
                decide(entry, Decision.APPLIED, actor, note)
        mark_changed(season, "review")
    return result


def set_aside(*, season: Season, actor: Actor, ids: Collection[int], note: str) -> int:
    """They stay on record, and can still be applied."""
    if not note.strip():
        raise Refused({"note": "Say why these entries are not to count."})
    with locked(season):
        require_open(season)
        chosen = _chosen(season, ids)
        for entry in chosen:
            decide(entry, Decision.SET_ASIDE, actor, note)
        mark_changed(season, "review")
    return len(chosen)


def _chosen(season: Season, ids: Collection[int]) -> list[HeldEntry]:
    undone, wanted = unapplied(season).select_related("user", "token"), set(ids)
    chosen = [entry for entry in undone if entry.pk in wanted]
    if not chosen:
        raise Refused("Tick the entries first.")
    return chosen


def decide(entry: HeldEntry, decision: Decision, actor: Actor, note: str) -> None:
    entry.decision, entry.note = decision, note
    entry.decided_at, entry.decided_by = timezone.now(), actor.author
    entry.save(update_fields=["decision", "note", "decided_at", "decided_by"])


def author_of(entry: HeldEntry) -> Actor:
    return Actor(Source(entry.source), entry.user, entry.token, entry.device)


def change_of(entry: HeldEntry) -> Change:
    return Change(
        FORMS[entry.form],
        entry.values,
        entry.record_id,
        entry.base_version,
        entry.base_values,
        entry.operation_id,
        entry.reason or "Arrived after the season was finalized",
        entry.entered_at,
    )
