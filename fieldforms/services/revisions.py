"""The season's lock and its revision counter."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from django.db import transaction
from django.utils import timezone

from fieldforms.models import Season, Station
from fieldforms.signals import season_changed


@contextmanager
def locked(season: Season) -> Iterator[None]:
    """A transaction in which nobody else writes to the season.

    It refreshes `season` in place, so nested writes all see and raise one revision counter.
    """
    with transaction.atomic():
        # Revisions are handed out under this lock, so they commit in order: otherwise a pull
        # could see revision 8, move its cursor, and never see a slower 7.
        fresh = Season.objects.select_for_update(no_key=True).order_by().get(pk=season.pk)
        for column in Season._meta.concrete_fields:
            setattr(season, column.attname, getattr(fresh, column.attname))
        yield


def publish(season: Season, inputs: Iterable[str]) -> None:
    """Store a locked season's raised revision, and announce it once the transaction commits."""
    season.input_revisions = season.input_revisions | dict.fromkeys(inputs, season.revision)
    season.changed_at = timezone.now()
    season.save(update_fields=["revision", "input_revisions", "changed_at", "last_entry_at"])
    announce = partial(
        season_changed.send_robust, sender=Season, season_id=season.pk, revision=season.revision
    )
    transaction.on_commit(announce)


def mark_changed(season: Season, *inputs: str) -> None:
    """Raise the revision for a change to something other than a record."""
    with locked(season):
        season.revision += 1
        publish(season, inputs)


def mark_station_changed(station: Station, *inputs: str) -> None:
    # In key order, so that two callers cannot each hold a lock that the other waits for.
    for season in station.seasons.order_by("pk"):
        mark_changed(season, *inputs)
