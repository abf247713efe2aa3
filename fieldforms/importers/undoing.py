"""Takes an import back. Like any change, this adds versions and deletes nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.importers.matching import describe
from fieldforms.importers.report import MOST_LISTED
from fieldforms.models import Season, Source, State, Version
from fieldforms.models.imports import Import
from fieldforms.services.aside.storing import store_whole
from fieldforms.services.aside.work import Work
from fieldforms.services.changes import VOIDED, Actor, Change, Entry, Status
from fieldforms.services.entries import entry_at
from fieldforms.services.merging import difference, merge
from fieldforms.services.past_series import undo_series
from fieldforms.services.revisions import locked
from fieldforms.services.writing import apply_changes

MOST_RECORDS_IN_PLACE = 2000


def undo_import(
    *, import_id: UUID, user: User | None = None, most_records: int | None = None
) -> Import:
    """Void what the import added and restore what it changed, except where a person has since."""

    def run(_: Callable[[], None], keep: Callable[[Import], None]) -> Import:
        with transaction.atomic():
            keep(done := _undo(import_id, user, most_records))
        return done

    counts = Import.objects.filter(pk=import_id).values_list("report__records", flat=True).first()
    return store_whole(Work(run), large=sum((counts or {}).values()) > MOST_RECORDS_IN_PLACE)


def _undo(import_id: UUID, user: User | None, most_records: int | None) -> Import:
    done = Import.objects.select_for_update().filter(pk=import_id).first()
    if done is None:
        raise Refused(f"There is no import {import_id}.")
    if done.undone_at:
        raise Refused("This import has already been undone.")
    if user and not done.is_open_to(user):
        raise Refused("Undoing this import needs the biologist role at each of its stations.")
    written = Version.objects.filter(season__in=done.seasons.all(), batch=done.id)
    if most_records is not None and written.count() > most_records:
        raise Refused(
            f"Undoing over {most_records:,} records takes too long for a page. "
            f"Run “upriver import undo {done.id}” on the server."
        )
    actor = Actor(Source.IMPORT, user, device=done.file_names)
    reverted, left = undo_series(batch=done.id, user=user), []
    for season in done.seasons.order_by("pk"):
        with locked(season):
            changes = []
            for change, entry in _reversals(done, season):
                if change:
                    changes.append(change)
                else:
                    left.append(describe(entry.form, entry.values))
            for outcome in apply_changes(season=season, actor=actor, changes=changes):
                if outcome.status == Status.INVALID and outcome.entry:
                    left.append(describe(outcome.entry.form, outcome.entry.values))
                reverted += outcome.wrote
    done.undone_at, done.undone_by = timezone.now(), actor.author
    done.undo_report = {"reverted": reverted, "left": len(left), "items": left[:MOST_LISTED]}
    done.save()
    return done


def _reversals(done: Import, season: Season) -> Iterator[tuple[Change | None, Entry]]:
    versions = Version.objects.filter(season=season)
    written = versions.filter(batch=done.id).values("record_id")
    histories: dict[UUID, list[Version]] = defaultdict(list)
    for version in versions.filter(record_id__in=written).order_by("revision").iterator(2000):
        histories[version.record_id].append(version)
    standing = {other.id: other for other in season.imports.filter(undone_at=None).defer("report")}
    for history in histories.values():
        index = next(i for i, version in enumerate(history) if version.batch == done.id)
        for later in history[index + 1 :]:
            if later.batch and later.batch in standing:
                names = standing[later.batch].file_names
                raise Refused(f"A later import ({names}) built on this one. Undo that first.")
        current = entry_at(history[-1])
        before = entry_at(history[index - 1]) if index else None
        if current.state != State.VOIDED or _voided_here(history[index:]):
            yield _reversal(before, entry_at(history[index]), current), current


def _voided_here(versions: list[Version]) -> bool:
    """The first is the import's own. Later imports have been undone, but a person's word stands."""
    by_imports = all(version.source == Source.IMPORT for version in versions)
    return versions[0].action == Version.Action.VOIDED and by_imports


def _reversal(before: Entry | None, after: Entry, current: Entry) -> Change | None:
    if before is None or before.state == State.VOIDED:
        if current.values != after.values:
            return None
        edit = {VOIDED: True}
    else:
        edit = difference(after.editable(), before.editable())
        if merge(base=after.editable(), current=current.editable(), edit=edit).disputed:
            return None
    return Change(current.form, edit, current.id, reason="The import was undone")
