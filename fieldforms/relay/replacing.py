"""When a tablet syncs at last, its own entries take the place of those that were relayed.

A message has no room for ids. But a tablet sends every save in order, so one of its records is
certain to pass through the very values that were relayed. That is how the two are matched.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from fieldforms.definitions import FORMS
from fieldforms.models import Season, Source, State, Version
from fieldforms.models.relay import DEVICE, RELAYED, RelayedEntry
from fieldforms.relay.cells import changed_cells
from fieldforms.relay.layout import TALLY
from fieldforms.relay.saves import Save, catch_up, read_saves
from fieldforms.services.changes import VOIDED, Actor, Change, Entry, Outcome, Status
from fieldforms.services.entries import entry_at
from fieldforms.services.merging import as_edit, edited
from fieldforms.services.revisions import locked, mark_changed
from fieldforms.services.writing import apply_changes

REPLACED = "The tablet's own entry took its place"
CARRIED = "Carried over from the relayed entry"
# A stand-in, and the save at which the tablet's own record equals what was relayed.
Match = tuple[RelayedEntry, Save]


class _SeasonHasRelayed(Exception):
    pass


def apply_over_relayed(*, season: Season, actor: Actor, changes: Sequence[Change]) -> list[Outcome]:
    """As `apply_changes`, for a tablet's operations."""

    def unless_relayed() -> Iterator[Change]:
        # This runs under the season's lock, so it also sees a first message that was just stored.
        if RELAYED in season.input_revisions:
            raise _SeasonHasRelayed
        yield from changes

    if RELAYED not in season.input_revisions:
        with suppress(_SeasonHasRelayed):
            return apply_changes(season=season, actor=actor, changes=unless_relayed())
    with locked(season):
        awaited = list(season.relayed_entries.filter(synced=False))
        if not awaited:
            return apply_changes(season=season, actor=actor, changes=changes)
        return _apply(season, actor, changes, awaited)


def without_stand_ins(season: Season, entries: list[Entry]) -> list[Entry]:
    """For a pull: a tablet would show a stand-in as a second copy of its own unsent record."""
    if RELAYED not in season.input_revisions or not entries:
        return entries
    stand_ins = season.relayed_entries.filter(base_version=0)
    hidden = set(stand_ins.values_list("record_id", flat=True))
    return [entry for entry in entries if entry.id not in hidden]


def _apply(
    season: Season, actor: Actor, changes: Sequence[Change], awaited: list[RelayedEntry]
) -> list[Outcome]:
    saves, changes = read_saves(season, changes), list(changes)
    edits = [each for each in awaited if each.base_version and catch_up(each, saves)]
    for save in saves:
        changes[save.at] = save.change
    matches = list(_matches([each for each in awaited if not each.base_version], saves))
    while True:
        with transaction.atomic():
            outcomes, failed = _take_places(season, actor, changes, matches)
            transaction.set_rollback(bool(failed))
        if not failed:
            break
        matches = [match for match in matches if match not in failed]
    for relayed, save in matches:
        relayed.synced = True
        if relayed.form != TALLY:
            disputes = season.conflicts.filter(record_id=relayed.record_id, settled_at=None)
            disputes.update(record_id=save.change.record_id)
    _close_disputes(season, actor, edits, outcomes)
    if touched := [*edits, *(relayed for relayed, _ in matches)]:
        RelayedEntry.objects.bulk_update(touched, ["awaited", "synced"])
        mark_changed(season, RELAYED)
    return outcomes


def _close_disputes(
    season: Season, actor: Actor, edits: list[RelayedEntry], outcomes: list[Outcome]
) -> None:
    """A relayed edit that clashed with its own tablet's earlier save is right after all."""
    ids = [relayed.record_id for relayed in edits]
    entries = [outcome.entry for outcome in outcomes if outcome.entry]
    disputes = season.conflicts.filter(record_id__in=ids, device=DEVICE, rival_id=None)
    for dispute in disputes.filter(settled_at=None):
        states = [entry.editable() for entry in entries if entry.id == dispute.record_id]
        if any(edited(state, dispute.offered) == state for state in states):
            dispute.settled_at, dispute.settled_by = timezone.now(), actor.author
            dispute.save()


def _matches(stand_ins: list[RelayedEntry], saves: list[Save]) -> Iterator[Match]:
    by_day = defaultdict(list)
    for save in saves:
        by_day[save.change.form.name, save.after.get("date")].append(save)
    fish = {
        save.change.record_id.hex[:6]: save for save in saves if save.change.form.name == "fish"
    }
    for relayed in stand_ins:
        said = relayed.values | {VOIDED: False}
        equal = [s for s in by_day[relayed.form, said["date"]] if not changed_cells(s.after, said)]
        if equal:
            yield relayed, equal[-1]
        elif relayed.last_fish in fish:
            yield relayed, fish[relayed.last_fish]


def _take_places(
    season: Season, actor: Actor, changes: list[Change], matches: list[Match]
) -> tuple[list[Outcome], list[Match]]:
    """Also returns the matches that cannot stand, because the tablet's record does not count."""
    histories: dict[UUID, list[Version]] = defaultdict(list)
    for version in Version.objects.filter(record_id__in=[each.record_id for each, _ in matches]):
        histories[version.record_id].append(version)
    # By the number of changes that come before them.
    corrections: dict[int, list[tuple[Actor, Change]]] = defaultdict(list)
    for relayed, save in matches:
        if relayed.form != TALLY:
            corrections[save.at + 1] += _corrections(relayed, histories[relayed.record_id], save)
    voidings = [
        Change(FORMS[relayed.form], {VOIDED: True}, relayed.record_id, reason=REPLACED)
        for relayed, _ in matches
    ]
    # One write, so that the checks never see the hours empty.
    outcomes: list[Outcome] = []
    waiting = [*voidings, *changes]
    ends = {len(voidings) + at for at, made in corrections.items() if made} | {len(waiting)}
    for start, end in pairwise([0, *sorted(ends)]):
        outcomes += apply_changes(season=season, actor=actor, changes=waiting[start:end])
        for author, correction in corrections[end - len(voidings)]:
            apply_changes(season=season, actor=author, changes=[correction])
    outcomes = outcomes[len(voidings) :]
    records = [(relayed, save) for relayed, save in matches if relayed.form != TALLY]
    return outcomes, [(relayed, save) for relayed, save in records if _is_lost(outcomes[save.at])]


def _is_lost(outcome: Outcome) -> bool:
    refused = outcome.status == Status.INVALID
    return refused or outcome.entry is None or outcome.entry.state == State.VOIDED


def _corrections(
    relayed: RelayedEntry, history: list[Version], save: Save
) -> Iterator[tuple[Actor, Change]]:
    """What people have changed in a stand-in, as their edits of the tablet's own record."""
    form = save.change.form
    states = [entry_at(version).editable() for version in history]
    uncorrected = form.blank() | relayed.values
    standing = changed_cells(uncorrected, states[-1]).items()
    for version, (before, after) in zip(history[1:], pairwise(states), strict=True):
        cells = {
            c: value for c, value in changed_cells(before, after).items() if (c, value) in standing
        }
        if cells and version.source != Source.RELAY:
            edit = as_edit(cells)
            yield (
                Actor(Source(version.source), version.user, version.token, version.device),
                Change(
                    form,
                    edit,
                    save.change.record_id,
                    base_values={name: uncorrected[name] for name in edit},
                    reason=": ".join(filter(None, [CARRIED, version.reason])),
                ),
            )
