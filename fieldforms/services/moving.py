"""Moves records, stored or held, to another site or season, through the write service.

A season's history is its own and is never altered. So a stored record is voided where it was, and
its versions are entered again where it goes, in their authors' names.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from uuid import UUID, uuid5

from django.db.models import Q
from django.utils import timezone

from fieldforms.definitions import Form
from fieldforms.display import Display
from fieldforms.errors import Refused, describe_causes
from fieldforms.models import Conflict, Season, Source, Version
from fieldforms.models.moves import Move
from fieldforms.models.releases import HeldEntry
from fieldforms.services import late_entries, photos
from fieldforms.services.changes import VOIDED, Actor, Change, Entry, Outcome, Status
from fieldforms.services.entries import entry_at, read_entries, season_records
from fieldforms.services.forwarding import MOVES, arriving
from fieldforms.services.merging import difference
from fieldforms.services.revisions import SeasonClosed, locked, mark_changed, require_open
from fieldforms.services.writing import apply_changes

MOST_AT_ONCE = 5000
Decision = HeldEntry.Decision


@dataclass(frozen=True)
class Destination:
    season: Season
    reason: str
    # Empty leaves each record's site as it is.
    site: str = ""


@dataclass(frozen=True)
class Moved:
    records: int
    # How many of them clash with a record that was there already.
    conflicts: int


@dataclass(frozen=True)
class _Author(Actor):
    """Whoever made a version. One that came in a finished dataset has a name but no account."""

    name: str = ""

    @property
    def author(self) -> str:
        return self.name


def move_records(
    *,
    season: Season,
    actor: Actor,
    to: Destination,
    records: Iterable[tuple[Form, UUID]] = (),
    held_ids: Collection[int] = (),
) -> Moved:
    """All or none. The caller has checked that the actor is a biologist at both ends.

    A held entry takes its whole record along, and a record takes every entry that waits for it.
    """
    if not to.reason.strip():
        raise Refused({"reason": "Say why, for whoever reads the history later."})
    if to.season == season:
        if not to.site:
            raise Refused("Choose another season, or a site.")
        to = replace(to, season=season)
    # In key order, so that two moves cannot each hold a lock that the other waits for.
    first, second = sorted([season, to.season], key=lambda each: each.pk)
    with locked(first), locked(second):
        require_open(to.season)
        chosen = late_entries.unapplied(season).filter(pk__in=held_ids)
        forms = {pk: form for form, pk in records}
        forms |= {entry.record_id: late_entries.change_of(entry).form for entry in chosen}
        _check_choice(season, forms)
        stored = _stored(season, forms)
        waiting = late_entries.waiting(season).filter(record_id__in=forms)
        held = list((chosen | waiting).select_related("user", "token"))
        if len({*stored, *(entry.record_id for entry in held)}) < len(forms):
            raise Refused(f"Some of these records are not in {season}.")
        moves = {pk: _move(season, actor, to, form, pk, pk in stored) for pk, form in forms.items()}
        if to.season == season:
            _change_site(season, actor, moves, list(stored.values()), held)
        else:
            _change_season(season, actor, moves, list(stored.values()), held)
        arrived = [move.to_record_id for move in moves.values()]
        clashes = Q(record_id__in=arrived) | Q(rival_id__in=arrived)
        return Moved(len(moves), to.season.conflicts.filter(clashes, settled_at=None).count())


def _check_choice(season: Season, forms: dict[UUID, Form]) -> None:
    if not forms:
        raise Refused("Tick the records to move first.")
    if len(forms) > MOST_AT_ONCE:
        raise Refused(f"Move at most {MOST_AT_ONCE:,} records at a time.")
    if earlier := season.moves_out.filter(record_id__in=forms).first():
        raise Refused(f"One of these records has been moved already, to {earlier.to_season}.")
    if season.conflicts.filter(record_id__in=forms, kind=Conflict.Kind.FIELD, settled_at=None):
        raise Refused("One of these records has two edits in conflict. Settle that first.")


def _stored(season: Season, forms: dict[UUID, Form]) -> dict[UUID, Entry]:
    stored = {
        entry.id: entry
        for form in set(forms.values())
        for entry in read_entries(form, season_records(form, season).filter(pk__in=forms))
        if forms[entry.id] is form
    }
    if stored and not season.is_open:
        raise SeasonClosed(
            f"Nothing was moved: {len(stored):,} of these records belong to the release of "
            f"{season}. To move those, reopen it under Export."
        )
    return stored


def _move(
    season: Season, actor: Actor, to: Destination, form: Form, record_id: UUID, is_stored: bool
) -> Move:
    to_record_id = record_id
    if is_stored and to.season != season:
        # The same each time, so that tablets' edits still fit a move made again after a restore.
        to_record_id = uuid5(record_id, f"{to.season.station.code}/{to.season.year}")
    if to.site and "site" not in form.fields and to.season == season:
        raise Refused({"site": f"A {form.label.lower()} has no site."})
    return Move(
        season=season,
        form=form.name,
        record_id=record_id,
        to_season=to.season,
        to_record_id=to_record_id,
        to_site=to.site if "site" in form.fields else "",
        author=actor.author,
        reason=to.reason,
        at=timezone.now(),
    )


def _change_site(
    season: Season,
    actor: Actor,
    moves: dict[UUID, Move],
    stored: list[Entry],
    held: list[HeldEntry],
) -> None:
    edits = [
        Change(
            entry.form, {"site": moves[entry.id].to_site}, entry.id, reason=moves[entry.id].reason
        )
        for entry in stored
    ]
    outcomes = apply_changes(season=season, actor=actor, changes=edits)
    for entry, outcome in zip(stored, outcomes, strict=True):
        _require_stored(season, outcome, entry)
    _apply_held(season, actor, moves, held, Decision.APPLIED)


def _change_season(
    season: Season,
    actor: Actor,
    moves: dict[UUID, Move],
    stored: list[Entry],
    held: list[HeldEntry],
) -> None:
    example = next(iter(moves.values()))
    target = example.to_season
    Move.objects.bulk_create(moves.values())
    _enter_history(season, target, moves, stored)
    _apply_held(target, actor, moves, held, Decision.MOVED)
    pictured = set(season.photos.values_list("record_id", flat=True)) & moves.keys()
    for record_id in pictured:
        season.photos.filter(record_id=record_id).update(
            season=target, record_id=moves[record_id].to_record_id
        )
    if pictured:
        photos.photos_changed(target)
    if season.is_open:
        reason = f"Moved to {target}: {example.reason}"
        voidings = [Change(each.form, {VOIDED: True}, each.id, reason=reason) for each in stored]
        apply_changes(season=season, actor=actor, changes=voidings)
        mark_changed(season, MOVES)


def _enter_history(
    season: Season, target: Season, moves: dict[UUID, Move], stored: list[Entry]
) -> None:
    """Every record's first version, then every second one, and so on."""
    last = {entry.id: entry for entry in stored}
    versions = Version.objects.filter(season=season, record_id__in=last)
    in_turn = versions.select_related("user", "token").order_by("number", "revision")
    entered: dict[UUID, Entry] = {}
    for (_, author), group in groupby(in_turn, lambda each: (each.number, _author(each))):
        batch = list(group)
        changes = [
            _again(each, moves[each.record_id], entered.get(each.record_id)) for each in batch
        ]
        outcomes = apply_changes(season=target, actor=author, changes=changes)
        for version, outcome in zip(batch, outcomes, strict=True):
            if outcome.entry:
                entered[version.record_id] = outcome.entry
            # An earlier version may name a species that the other season lacks. The last must fit.
            if version.number == last[version.record_id].version:
                _require_stored(season, outcome, last[version.record_id])


def _author(version: Version) -> Actor:
    source = Source(version.source)
    return _Author(source, version.user, version.token, version.device, name=version.author)


def _again(version: Version, move: Move, so_far: Entry | None) -> Change:
    past = entry_at(version)
    values = past.editable()
    if move.to_site:
        values["site"] = move.to_site
    stored_at = version.at.astimezone(move.season.station.zone)
    return Change(
        past.form,
        difference(so_far.editable(), values) if so_far else values,
        move.to_record_id,
        reason=_noted(version.reason, f"Stored on {stored_at:%Y-%m-%d at %H:%M}", move),
        entered_at=version.entered_at,
    )


def _noted(reason: str, before: str, move: Move) -> str:
    mover = move.author or "the command line"
    note = f"{before} in {move.season}, and moved by {mover}: {move.reason}"
    return f"{reason} ({note})" if reason else note


def _apply_held(
    target: Season, actor: Actor, moves: dict[UUID, Move], held: list[HeldEntry], decision: Decision
) -> None:
    """Under their own operation ids, so that a tablet which sends one again doubles nothing."""
    for author, group in groupby(held, late_entries.author_of):
        entries = list(group)
        changes = [
            replace(
                arriving(late_entries.change_of(entry), moves[entry.record_id]),
                reason=_noted(entry.reason, "Held", moves[entry.record_id]),
            )
            for entry in entries
        ]
        outcomes = apply_changes(season=target, actor=author, changes=changes)
        for entry, change, outcome in zip(entries, changes, outcomes, strict=True):
            _require_stored(target, outcome, change)
            late_entries.decide(entry, decision, actor, moves[entry.record_id].reason)


def _require_stored(season: Season, outcome: Outcome, record: Entry | Change) -> None:
    if outcome.status == Status.INVALID:
        title = Display(season).title(record.form, dict(record.values))
        raise Refused(
            f"Nothing was moved, because one record does not fit there. {record.form.label} "
            f"({title}): {describe_causes(outcome.errors)}"
        )
