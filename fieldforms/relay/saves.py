"""A tablet's operations as its crew saw them, and how they meet an edit that was relayed ahead."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from uuid import UUID

from fieldforms.definitions import Form, Values
from fieldforms.errors import Refused
from fieldforms.models import Receipt, Season
from fieldforms.models.relay import RelayedEntry
from fieldforms.relay.cells import cells_of
from fieldforms.services.changes import VOIDED, Change
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.entries import read_entries, season_records
from fieldforms.services.merging import as_edit, difference, edited

KEPT = "Keeps the correction of the relayed value"


@dataclass(eq=False)
class Save:
    # Its place in the batch.
    at: int
    change: Change
    # The record on the server before the batch, on the crew's screen, and after this save.
    stored: Values
    seen: Values
    after: Values
    edit: Values

    def rebase(self, cell: Values) -> None:
        """As if the crew had seen this value."""
        self.seen = edited(self.seen, cell)
        self.change = replace(self.change, values=self.edit, base_values=self.seen)

    def keep(self, correction: Values) -> None:
        self.edit = as_edit(cells_of(self.edit) | cells_of(correction))
        self.change = replace(self.change, values=self.edit, reason=KEPT)


def read_saves(season: Season, changes: Sequence[Change]) -> list[Save]:
    """Those that are not repeats, and have no impossible value."""
    cleaner, stored = Cleaner(season), _stored(season, changes)
    receipts = Receipt.objects.filter(pk__in=[change.operation_id for change in changes])
    repeats = set(receipts.values_list("pk", flat=True))
    latest, saves = dict(stored), []
    for at, change in enumerate(changes):
        if change.operation_id in repeats:
            continue
        with suppress(Refused):
            key, values = (change.form, change.record_id), cleaner.clean(change.form, change.values)
            blank = cleaner.blank(change.form) | {VOIDED: False}
            before = latest.get(key, blank)
            seen = _seen(cleaner, change, before)
            edit = difference(seen, edited(seen, values))
            latest[key] = edited(before, edit if key in latest else values)
            saves.append(Save(at, change, stored.get(key, blank), seen, latest[key], edit))
    return saves


def _stored(season: Season, changes: Sequence[Change]) -> dict[tuple[Form, UUID], Values]:
    ids = defaultdict(list)
    for change in changes:
        ids[change.form].append(change.record_id)
    return {
        (form, entry.id): entry.editable()
        for form in ids
        for entry in read_entries(form, season_records(form, season).filter(pk__in=ids[form]))
    }


def _seen(cleaner: Cleaner, change: Change, otherwise: Values) -> Values:
    seen = otherwise
    for name, raw in (change.base_values or {}).items():
        with suppress(Refused):
            seen = edited(edited(seen, {name: None}), cleaner.clean(change.form, {name: raw}))
    return seen


def catch_up(relayed: RelayedEntry, saves: Sequence[Save]) -> bool:
    """Keeps the saves behind a relayed edit from clashing with it. Says whether there were any."""
    own = [s for s in saves if s.change.record_id == relayed.record_id and s.change.base_values]
    if not own:
        return False
    awaited, stored = cells_of(relayed.awaited), cells_of(own[0].stored)
    for cell, value in list(awaited.items()):
        setting = [save for save in own if cell in cells_of(save.edit)]
        if not setting:
            if cell == (VOIDED, None) and value and stored[cell]:
                # These saves came before the voiding that overtook them.
                for save in own:
                    save.rebase({VOIDED: True})
            continue
        arrivals = [save for save in setting if cells_of(save.edit)[cell] == value]
        standing = as_edit({cell: stored.get(cell)})
        # The server holds what the message, or a correction of it, put there. Without an arrival
        # these are earlier saves, or another tablet's, and the relayed value is still to come.
        is_ahead = cells_of(setting[0].seen).get(cell) != stored.get(cell)
        if is_ahead and (arrivals or stored.get(cell) == value):
            for save in own[: own.index(setting[0]) + 1]:
                save.rebase(standing)
            if stored.get(cell) != value:
                arrivals[-1].keep(standing)
        if arrivals:
            del awaited[cell]
    relayed.awaited, relayed.synced = as_edit(awaited), not awaited
    return True
