"""What a tablet needs to catch up with a season."""

from dataclasses import dataclass
from uuid import UUID

from fieldforms.definitions import FORMS
from fieldforms.models import Receipt, Season, Version
from fieldforms.models.photos import Photo
from fieldforms.models.releases import HeldEntry
from fieldforms.services.changes import Entry
from fieldforms.services.entries import entry_at

VERSIONS_A_PULL = 2000


@dataclass(frozen=True)
class Pull:
    entries: list[Entry]
    # The `since` of the next pull.
    revision: int
    more: bool


def was_restored(
    *,
    season: Season,
    since: int,
    epoch: UUID | None,
    operation: UUID | None,
    photo: UUID | None = None,
) -> bool:
    """Whether the server has lost something that a tablet knows it once had."""
    if since > season.revision or epoch not in (None, season.epoch):
        return True
    # Each is sought in every season, since its record may have been moved.
    if photo and not Photo.objects.filter(pk=photo).exists():
        return True
    if operation is None or Receipt.objects.filter(pk=operation).exists():
        return False
    return not HeldEntry.objects.filter(operation_id=operation).exists()


def pull(*, season: Season, since: int) -> Pull:
    """Records changed after `since`, each at its latest version within this page."""
    forms = [form.name for form in FORMS.values() if form.on_tablet]
    # Capped at the revision read with the season: all up to there are committed.
    changed = Version.objects.filter(
        season=season, revision__gt=since, revision__lte=season.revision, form__in=forms
    )
    versions = list(changed[:VERSIONS_A_PULL]) if since < season.revision else []
    more = len(versions) == VERSIONS_A_PULL
    latest = {(version.form, version.record_id): version for version in versions}
    every = (entry_at(version) for version in latest.values())
    # A fish with only a year is of no use in the field, and the first release's app fails on one.
    entries = [entry for entry in every if entry.form.name != "fish" or entry.values["date"]]
    return Pull(entries, versions[-1].revision if more else season.revision, more)
