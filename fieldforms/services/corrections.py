"""Voiding, going back to an earlier version, and settling conflicts."""

from uuid import UUID

from django.utils import timezone

from fieldforms.definitions import FORMS, Form
from fieldforms.errors import Refused
from fieldforms.models import Conflict, Season, State, Version
from fieldforms.services.changes import VOIDED, Actor, Entry
from fieldforms.services.entries import entry_at, find_entry, season_records
from fieldforms.services.merging import difference
from fieldforms.services.revisions import locked, mark_changed
from fieldforms.services.writing import save_record

EARLIER, LATER = "earlier", "later"


def set_voided(
    *, season: Season, actor: Actor, form: Form, record_id: UUID, voided: bool, reason: str = ""
) -> Entry:
    values = {VOIDED: voided}
    return save_record(
        season=season, actor=actor, form=form, record_id=record_id, values=values, reason=reason
    )


def restore_version(*, season: Season, actor: Actor, version: Version, reason: str = "") -> Entry:
    """Give a record an earlier version's values, as a new version."""
    past = entry_at(version)
    with locked(season):
        current = find_entry(past.form, season, past.id)
        assert current
        return save_record(
            season=season,
            actor=actor,
            form=past.form,
            record_id=past.id,
            values=difference(current.editable(), past.editable()),
            reason=reason or f"Restored version {past.version}",
        )


def settle_conflict(
    *, season: Season, actor: Actor, conflict: Conflict, keep: str, reason: str = ""
) -> None:
    """Let the `earlier` or the `later` entry count. The other stays in the history."""
    if keep not in (EARLIER, LATER):
        raise Refused({"keep": "Choose earlier or later."})
    reason = reason or f"Settled a conflict for the {keep} entry"
    with locked(season):
        conflict.refresh_from_db()
        if conflict.settled_at:
            raise Refused("This conflict has already been settled.")
        conflict.settled_at, conflict.settled_by, conflict.kept = timezone.now(), actor.author, keep
        conflict.save()
        form = FORMS[conflict.form]
        if conflict.rival_id:
            _settle_slot(season, actor, form, conflict.rival_id, keep, reason)
        elif keep == LATER:
            save_record(
                season=season,
                actor=actor,
                form=form,
                record_id=conflict.record_id,
                values=conflict.offered,
                reason=reason,
            )
        mark_changed(season, "review")


def _settle_slot(
    season: Season, actor: Actor, form: Form, rival_id: UUID, keep: str, reason: str
) -> None:
    def void(record_id: UUID, voided: bool) -> None:
        set_voided(
            season=season, actor=actor, form=form, record_id=record_id, voided=voided, reason=reason
        )

    if keep == EARLIER:
        void(rival_id, True)
        return
    rival = find_entry(form, season, rival_id)
    assert rival
    # Whoever holds the slot now gives way; that need not be the record first in dispute.
    holders = season_records(form, season).filter(
        slot=form.slot_of(rival.values), state=State.ACTIVE
    )
    for holder_id in holders.values_list("pk", flat=True):
        void(holder_id, True)
    void(rival_id, False)
