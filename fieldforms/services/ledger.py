"""A write's working copy of a season: reads in bulk, decides in memory, stores in bulk."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.utils import timezone

from fieldforms.definitions import Form, Values
from fieldforms.models import Conflict, Receipt, Season, Version
from fieldforms.services.changes import Actor, Change, Entry, Touch
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.entries import as_row, entry_at, read_entries, season_records
from fieldforms.services.inserting import insert_rows
from fieldforms.services.loaders import is_taken

Key = tuple[Form, UUID]


class Ledger:
    """Use it only while the season is locked."""

    def __init__(self, season: Season, actor: Actor, cleaner: Cleaner) -> None:
        self.season = season
        self.actor = actor
        self.cleaner = cleaner
        self.now = timezone.now()
        self._signature = actor.signature()
        self.entries: dict[Key, Entry] = {}
        self.receipts: dict[UUID, Receipt] = {}
        self.foreign_ids: set[UUID] = set()
        self.touches: dict[Key, Touch] = {}
        self._holders: dict[tuple[Form, str], UUID | None] = {}
        self._versions: dict[tuple[Key, int], Entry] = {}
        self._history: list[dict[str, Any]] = []
        self._conflicts: list[Conflict] = []
        self._new_receipts: list[dict[str, Any]] = []
        self._ended_rivalries: list[UUID] = []

    def finds_all_new(self, changes: Sequence[Change], slots: Sequence[str | None]) -> bool:
        """Whether this is one new record, with nothing to load. Most saves are."""
        if len(changes) != 1 or changes[0].base_version:
            return False
        (change,), (slot,) = changes, slots
        form, operation = change.form, change.operation_id
        if is_taken(form, self.season, operation=operation, record=change.record_id, slot=slot):
            return False
        if slot:
            self._holders[form, slot] = None
        return True

    def load(self, changes: Sequence[Change]) -> None:
        operation_ids = [change.operation_id for change in changes if change.operation_id]
        self.receipts = Receipt.objects.in_bulk(operation_ids)
        record_ids = defaultdict(list)
        for change in changes:
            record_ids[change.form].append(change.record_id)
        for form, ids in record_ids.items():
            stored = form.model._default_manager.filter(pk__in=ids)
            seasons = dict(stored.values_list("pk", "season_id"))
            self.foreign_ids |= {pk for pk, season in seasons.items() if season != self.season.pk}
            if seasons:
                records = season_records(form, self.season).filter(pk__in=seasons)
                self.entries |= {(form, entry.id): entry for entry in read_entries(form, records)}

    def load_slots(self, slots: Iterable[tuple[Form, str]]) -> None:
        wanted = defaultdict(set)
        for form, slot in slots:
            if (form, slot) not in self._holders:
                wanted[form].add(slot)
        for form, names in wanted.items():
            held = season_records(form, self.season).filter(slot__in=names)
            holders = dict(held.values_list("slot", "pk"))
            self._holders |= {(form, slot): holders.get(slot) for slot in names}

    def holder(self, form: Form, slot: str) -> UUID | None:
        self.load_slots([(form, slot)])
        return self._holders[form, slot]

    def past(self, entry: Entry, number: int) -> Entry | None:
        if number == entry.version:
            return entry
        if not 0 < number < entry.version:
            return None
        if unsaved := self._versions.get(((entry.form, entry.id), number)):
            return unsaved
        stored = Version.objects.filter(record_id=entry.id, form=entry.form.name, number=number)
        version = stored.first()
        return entry_at(version) if version else None

    def append(
        self, change: Change, values: Values, state: str, action: str, offered: Values | None = None
    ) -> Entry:
        """Give a record its next version."""
        key = (change.form, change.record_id)
        before = self.entries.get(key)
        self.season.revision += 1
        number = before.version + 1 if before else 1
        entry = Entry(change.form, change.record_id, values, state, number, self.season.revision)
        if before and before.slot:
            self._holders[change.form, before.slot] = None
        if entry.slot:
            self._holders[change.form, entry.slot] = entry.id
        self.entries[key] = entry
        self.touches[key] = Touch(
            self.touches[key].before if key in self.touches else before, entry
        )
        self._versions[key, number] = entry
        self._history.append(
            {
                "season_id": self.season.pk,
                "revision": entry.revision,
                "form": change.form.name,
                "record_id": entry.id,
                "number": number,
                "action": str(action),
                "state": str(state),
                # Most of a fish's fields are blank, and a version reads a missing one as blank.
                "values": {name: value for name, value in values.items() if value is not None},
                "offered": offered,
                "at": self.now,
                "entered_at": change.entered_at,
                "reason": change.reason,
                "batch": self.actor.batch,
                **self._signature,
            }
        )
        return entry

    def open_conflict(self, form: Form, **details: Any) -> UUID:
        conflict = Conflict(
            season_id=self.season.pk,
            form=form.name,
            author=self.actor.author,
            device=self.actor.device[:255],
            at=self.now,
            **details,
        )
        self._conflicts.append(conflict)
        return conflict.id

    def end_rivalry(self, rival_id: UUID) -> None:
        """Close the slot conflict of a record that was voided or moved away."""
        self._ended_rivalries.append(rival_id)
        for conflict in self._conflicts:
            if conflict.rival_id == rival_id:
                conflict.settled_at, conflict.settled_by = self.now, self.actor.author

    def add_receipt(self, operation_id: UUID, record_id: UUID, conflict_id: UUID | None) -> None:
        row = {
            "operation_id": operation_id,
            "season_id": self.season.pk,
            "record_id": record_id,
            "conflict_id": conflict_id,
        }
        self.receipts[operation_id] = Receipt(**row)
        self._new_receipts.append(row)

    def store(self) -> None:
        by_form = defaultdict(list)
        for touch in self.touches.values():
            by_form[touch.after.form].append(touch)
        new = [(form.model, self._store_edits(form, touches)) for form, touches in by_form.items()]
        # New rows go in with no update, so that an id taken meanwhile in another season fails.
        for model, rows in new:
            insert_rows(model, rows)
        insert_rows(Version, self._history)
        insert_rows(Receipt, self._new_receipts)
        if self._ended_rivalries:
            ended = Q(season=self.season, rival_id__in=self._ended_rivalries, settled_at=None)
            Conflict.objects.filter(ended).update(settled_at=self.now, settled_by=self.actor.author)
        if self._conflicts:
            Conflict.objects.bulk_create(self._conflicts)

    def _store_edits(self, form: Form, touches: list[Touch]) -> list[dict[str, Any]]:
        """Update the records that exist, and return the rows of those that do not."""
        table = form.model._default_manager
        # Free the slots first: two records that swap hours would collide half-way.
        moved = [t.after.id for t in touches if t.before and t.before.slot != t.after.slot]
        if moved:
            table.filter(pk__in=moved).update(slot=None)
        rows = [as_row(t.after, self.season, self.cleaner.sites, self.now) for t in touches]
        if edited := [
            r | {"entry_order": 0} for t, r in zip(touches, rows, strict=True) if t.before
        ]:
            columns = [name for name in rows[0] if name not in ("id", "season_id")]
            insert_rows(form.model, edited, update=columns)
        return [
            row | {"entry_order": self._versions[(form, t.after.id), 1].revision}
            for t, row in zip(touches, rows, strict=True)
            if not t.before
        ]
