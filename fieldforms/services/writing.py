"""Every record is written here: by `apply_changes`, or with its past by `restore_history`."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any
from uuid import UUID

from django.utils import timezone

from fieldforms.checks.engine import run_checks
from fieldforms.definitions import Form, Values
from fieldforms.errors import Refused
from fieldforms.models import Conflict, Season, State, Version
from fieldforms.services.changes import VOIDED, Actor, Change, Entry, Outcome, Status, Touch
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.entries import as_row
from fieldforms.services.inserting import insert_rows
from fieldforms.services.ledger import Ledger
from fieldforms.services.merging import Merge, difference, edited, merge
from fieldforms.services.revisions import locked, publish, require_open

CHANGES_AT_A_TIME = 900


def apply_changes(
    *,
    season: Season,
    actor: Actor,
    changes: Iterable[Change],
    progress: Callable[[int], None] | None = None,
) -> list[Outcome]:
    """Apply changes in order, in one transaction, and answer each.

    An invalid change stores nothing and blocks no other. For all or nothing, call this inside
    a transaction and roll it back. The caller has checked that the actor may write.
    A final season refuses the whole call.
    """
    outcomes: list[Outcome] = []
    touches: list[Touch] = []
    with locked(season):
        require_open(season)
        cleaner, waiting = Cleaner(season), iter(changes)
        while chunk := list(islice(waiting, CHANGES_AT_A_TIME)):
            ledger = Ledger(season, actor, cleaner)
            outcomes += _apply_chunk(ledger, chunk)
            ledger.store()
            touches += ledger.touches.values()
            if progress:
                progress(len(outcomes))
        if touches:
            run_checks(season, touches)
            forms = {touch.after.form for touch in touches}
            if any(form.on_tablet for form in forms):
                season.last_entry_at = timezone.now()
            publish(season, (form.name for form in forms))
    return outcomes


def apply_change(*, season: Season, actor: Actor, change: Change) -> Outcome:
    """Apply one change, raising Refused if it is invalid."""
    (outcome,) = apply_changes(season=season, actor=actor, changes=[change])
    if outcome.status == Status.INVALID:
        raise Refused(outcome.errors)
    return outcome


def save_record(
    *, season: Season, actor: Actor, form: Form, values: Mapping[str, Any], **change: Any
) -> Entry:
    """Create a record, or edit the one given as `record_id`, and return it as it then stands."""
    outcome = apply_change(season=season, actor=actor, change=Change(form, values, **change))
    assert outcome.entry
    return outcome.entry


def restore_history(
    *, season: Season, versions: Iterable[tuple[Entry, Mapping[str, Any]]]
) -> tuple[int, int]:
    """Fill an empty season from its history, and return the numbers of records and of versions.

    Each version comes as the record then stood, with the columns of its `Version`, oldest first.
    Ids, revisions, authors and times are kept, and no check runs, since flags are history too.
    """
    records: dict[Form, dict[UUID, dict[str, Any]]] = defaultdict(dict)
    restored = 0
    with locked(season):
        require_open(season)
        if Version.objects.filter(season=season).exists():
            raise Refused(f"{season} has records. A history goes only into an empty season.")
        sites, waiting = Cleaner(season).sites, iter(versions)
        while chunk := list(islice(waiting, CHANGES_AT_A_TIME)):
            for entry, columns in chunk:
                before = records[entry.form].get(entry.id)
                entry_order = before["entry_order"] if before else entry.revision
                row = as_row(entry, season, sites, columns["at"])
                records[entry.form][entry.id] = row | {"entry_order": entry_order}
                season.revision = max(season.revision, entry.revision)
            insert_rows(Version, [{**columns, "season_id": season.pk} for _, columns in chunk])
            restored += len(chunk)
        for form, rows in records.items():
            insert_rows(form.model, list(rows.values()))
        publish(season, (form.name for form in records))
    return sum(map(len, records.values())), restored


def _apply_chunk(ledger: Ledger, changes: Sequence[Change]) -> list[Outcome]:
    edits = [_cleaned(ledger, change) for change in changes]
    blanks = {form: ledger.cleaner.blank(form) for form in {change.form for change in changes}}
    slots_if_new = [
        change.form.slot_of(blanks[change.form] | edit) if isinstance(edit, dict) else None
        for change, edit in zip(changes, edits, strict=True)
    ]
    if not ledger.finds_all_new(changes, slots_if_new):
        ledger.load(changes)
        ledger.load_slots(
            (change.form, slot)
            for change, slot in zip(changes, slots_if_new, strict=True)
            if slot and (change.form, change.record_id) not in ledger.entries
        )
    return [
        _answer(ledger, change, edit, blanks[change.form])
        for change, edit in zip(changes, edits, strict=True)
    ]


def _cleaned(ledger: Ledger, change: Change) -> Values | Refused:
    try:
        return ledger.cleaner.clean(change.form, change.values)
    except Refused as refusal:
        return refusal


def _answer(ledger: Ledger, change: Change, edit: Values | Refused, blank: Values) -> Outcome:
    current = ledger.entries.get((change.form, change.record_id))
    receipt = ledger.receipts.get(change.operation_id) if change.operation_id else None
    try:
        if receipt:
            if (receipt.season_id, receipt.record_id) != (ledger.season.pk, change.record_id):
                raise Refused({"operation_id": "This id was used for another record."})
            return Outcome(Status.ALREADY_APPLIED, current, conflict_id=receipt.conflict_id)
        if change.record_id in ledger.foreign_ids:
            raise Refused({"record_id": "This id belongs to a record of another season."})
        if isinstance(edit, Refused):
            raise edit
        if current:
            outcome = _edit(ledger, change, current, edit)
        else:
            outcome = _create(ledger, change, edited({**blank, VOIDED: False}, edit))
    except Refused as refusal:
        return Outcome(Status.INVALID, current, errors=refusal.causes)
    if change.operation_id:
        ledger.add_receipt(change.operation_id, change.record_id, outcome.conflict_id)
    return outcome


def _create(ledger: Ledger, change: Change, values: Values) -> Outcome:
    try:
        ledger.cleaner.check_whole(change.form, values)
    except Refused:
        if change.base_version:
            raise Refused({"record_id": "The server has no such record to edit."}) from None
        raise
    return _write(ledger, change, None, Merge(values, {}))


def _edit(ledger: Ledger, change: Change, current: Entry, edit: Values) -> Outcome:
    stored, base = current.editable(), _base(ledger, change, current)
    merged = merge(base=base, current=stored, edit=edit)
    # A contested record takes its slot at any save once the slot is free.
    if merged.values == stored and not merged.disputed and not _slot_came_free(ledger, current):
        return Outcome(Status.APPLIED, current)
    try:
        ledger.cleaner.check_whole(change.form, merged.values)
    except Refused:
        # An edit that was sound on what its author saw is a conflict, not a mistake.
        as_meant = edited(base, edit)
        ledger.cleaner.check_whole(change.form, as_meant)
        merged = Merge(stored, difference(stored, as_meant))
    return _write(ledger, change, current, merged)


def _slot_came_free(ledger: Ledger, entry: Entry) -> bool:
    slot = entry.form.slot_of(entry.values)
    return entry.state == State.CONTESTED and not (slot and ledger.holder(entry.form, slot))


def _base(ledger: Ledger, change: Change, current: Entry) -> Values:
    """The record as the change's author saw it."""
    seen = current if change.base_version is None else ledger.past(current, change.base_version)
    base = seen.editable() if seen else {**ledger.cleaner.blank(change.form), VOIDED: False}
    for name, raw in (change.base_values or {}).items():
        try:
            value = ledger.cleaner.clean(change.form, {name: raw})
        except Refused:
            # The author saw a value that was never stored, so the version's value stands.
            continue
        base = edited(edited(base, {name: None}), value)
    return base


def _write(ledger: Ledger, change: Change, before: Entry | None, merged: Merge) -> Outcome:
    form, values = change.form, dict(merged.values)
    voided = values.pop(VOIDED)
    slot = form.slot_of(values)
    holder = ledger.holder(form, slot) if slot and not voided else None
    contested = holder not in (None, change.record_id)
    state = State.VOIDED if voided else State.CONTESTED if contested else State.ACTIVE

    conflict_id = None
    was_contested = before is not None and before.state == State.CONTESTED
    same_contest = before and was_contested and contested and form.slot_of(before.values) == slot
    if was_contested and not same_contest:
        ledger.end_rivalry(change.record_id)
    if contested and not same_contest:
        conflict_id = ledger.open_conflict(
            form,
            kind=Conflict.Kind.SLOT,
            record_id=holder,
            rival_id=change.record_id,
            offered=values,
        )
    if merged.disputed:
        conflict_id = ledger.open_conflict(
            form, kind=Conflict.Kind.FIELD, record_id=change.record_id, offered=merged.disputed
        )
    action = _action(before, state, merged)
    entry = ledger.append(change, values, state, action, merged.disputed or None)
    return Outcome(Status.CONFLICT if conflict_id else Status.APPLIED, entry, True, conflict_id)


def _action(before: Entry | None, state: str, merged: Merge) -> str:
    if before is None:
        return Version.Action.CREATED
    if merged.disputed:
        return Version.Action.DISPUTED
    if state != before.state and State.VOIDED in (state, before.state):
        return Version.Action.VOIDED if state == State.VOIDED else Version.Action.UNVOIDED
    return Version.Action.EDITED
