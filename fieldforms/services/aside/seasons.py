"""Joins what work done aside made of the seasons with what was saved in them meanwhile."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Exists, F, OuterRef, QuerySet

from fieldforms.checks.engine import run_checks
from fieldforms.models import Season, Version
from fieldforms.services.changes import Touch
from fieldforms.services.entries import entry_at
from fieldforms.services.loaders import lock_and_refresh
from fieldforms.services.revisions import locked, mark_changed

# All that a save changes of its season. A change to anything else may bear on the work.
_RAISED_BY_SAVES = {"revision", "input_revisions", "changed_at", "last_entry_at"}
_COLUMNS = [field.attname for field in Season._meta.concrete_fields]
# More saves than these during one import, and it begins again.
SPARE_REVISIONS = 20_000
Row = dict[str, Any]


class Overtaken(Exception):
    """Somebody has changed what the work rests on, so it must be done again."""


def _rows() -> dict[int, Row]:
    return {row["id"]: row for row in Season.objects.values(*_COLUMNS)}


class Seasons:
    """Make it on the private copy of the seasons' table, before the work begins."""

    def __init__(self, *, restores_history: bool) -> None:
        self._first_revisions = dict(Season.objects.values_list("pk", "revision"))
        spared = Season.objects.all()
        if restores_history:
            spared = spared.filter(Exists(Version.objects.filter(season=OuterRef("pk"))))
        # Saves take the revisions that are skipped here, so they come first in the history.
        spared.update(revision=F("revision") + SPARE_REVISIONS)
        self._before = _rows()
        self._new: list[Row] = []
        self._changed: list[Row] = []

    def note_changes(self) -> None:
        """On the private copy, after the work."""
        for pk, row in sorted(_rows().items()):
            if pk not in self._before:
                self._new.append(row)
            elif row != self._before[pk]:
                self._changed.append(row)

    def store_new(self) -> None:
        Season.objects.bulk_create(Season(**row) for row in self._new)

    def store_changed(self) -> None:
        """Locks each season until the commit."""
        for ours in self._changed:
            before, season = self._before[ours["id"]], Season(pk=ours["id"])
            lock_and_refresh(season)
            settled = (name for name in _COLUMNS if name not in _RAISED_BY_SAVES)
            if season.revision > before["revision"] or any(
                getattr(season, name) != before[name] for name in settled
            ):
                raise Overtaken
            saved = self._saved_meanwhile(season).values("record_id")
            # Sifted here: given the season, the database would search all of the work's versions.
            versions = Version.objects.filter(record_id__in=saved).order_by()
            places = versions.values_list("season", "revision")
            if any(pk == season.pk and revision > before["revision"] for pk, revision in places):
                raise Overtaken
            Season.objects.filter(pk=season.pk).update(**_joined(ours, season))

    def check_saves_again(self) -> None:
        """After the commit: a rule may find something in a save and an imported record together."""
        for row in self._changed:
            season = Season(pk=row["id"])
            if saved := list(self._saved_meanwhile(season).values_list("record_id", flat=True)):
                with locked(season):
                    if season.is_open:
                        run_checks(season, list(_touches(season, saved)))
                        mark_changed(season)

    def _saved_meanwhile(self, season: Season) -> QuerySet[Version]:
        spare = (self._first_revisions[season.pk] + 1, self._before[season.pk]["revision"])
        return Version.objects.filter(season=season, revision__range=spare).order_by()


def _joined(ours: Row, theirs: Season) -> Row:
    inputs = dict(theirs.input_revisions)
    for name, revision in ours["input_revisions"].items():
        inputs[name] = max(revision, inputs.get(name, 0))
    entries = filter(None, [ours["last_entry_at"], theirs.last_entry_at])
    return {name: value for name, value in ours.items() if name != "id"} | {
        "input_revisions": inputs,
        "changed_at": max(ours["changed_at"], theirs.changed_at),
        "last_entry_at": max(entries, default=None),
    }


def _touches(season: Season, record_ids: list[Any]) -> Iterable[Touch]:
    """Each record as it stands, after each of its versions: all may have borne on a flag."""
    versions = Version.objects.filter(record_id__in=record_ids).order_by("revision")
    entries = [entry_at(version) for version in versions if version.season_id == season.pk]
    latest = {(entry.form, entry.id): entry for entry in entries}
    return (Touch(entry, latest[entry.form, entry.id]) for entry in entries)
