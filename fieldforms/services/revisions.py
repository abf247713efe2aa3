"""The season's lock and its revision counter."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.models import Season, Station
from fieldforms.models.stations import Stage
from fieldforms.services import giving_way  # noqa: F401  (every writer says when it is kept waiting)
from fieldforms.services.inserting import update_row
from fieldforms.services.loaders import lock_and_refresh
from fieldforms.signals import season_changed


@contextmanager
def locked(season: Season) -> Iterator[None]:
    """A transaction in which nobody else writes to the season.

    It refreshes `season` in place, so nested writes all see and raise one revision counter.
    """
    with transaction.atomic():
        # Revisions are handed out under this lock, so they commit in order: otherwise a pull
        # could see revision 8, move its cursor, and never see a slower 7.
        lock_and_refresh(season)
        yield


class SeasonClosed(Refused):
    """A write to a season that has been finalized."""


def require_open(season: Season) -> None:
    """Binding only under the season's lock."""
    if season.stage == Stage.SUMMARY:
        raise SeasonClosed(
            f"{season} holds only a summary that came with another season's package. Import its "
            "own package, or reopen it under Export to enter its records."
        )
    if not season.is_open:
        raise SeasonClosed(
            f"{season} is final (release {season.last_release}), so nothing was changed. "
            "A biologist can reopen it under Export, with a reason."
        )


def publish(season: Season, inputs: Iterable[str]) -> None:
    """Store a locked season's raised revision, and announce it once the transaction commits."""
    # Every write ends here, so no route can alter a final season: its transaction rolls back.
    require_open(season)
    season.input_revisions = season.input_revisions | dict.fromkeys(inputs, season.revision)
    season.changed_at = timezone.now()
    update_row(season, ["revision", "input_revisions", "changed_at", "last_entry_at"])
    announce = partial(
        season_changed.send_robust,
        sender=Season,
        season_id=season.pk,
        revision=season.revision,
        epoch=season.epoch,
    )
    transaction.on_commit(announce)


def mark_changed(season: Season, *inputs: str) -> None:
    """Raise the revision for a change to something other than a record."""
    with locked(season):
        season.revision += 1
        publish(season, inputs)


def mark_open_changed(seasons: QuerySet[Season], *inputs: str) -> None:
    """For a change that seasons share. A final one takes note of it when it is reopened."""
    # In key order, so that two callers cannot each hold a lock that the other waits for.
    for season in seasons.order_by("pk"):
        with locked(season):
            if season.is_open:
                mark_changed(season, *inputs)


def mark_station_changed(station: Station, *inputs: str) -> None:
    mark_open_changed(station.seasons.all(), *inputs)
