"""Photos of records. None waits for its record, and none bears on an estimate."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

from django.db.models import QuerySet, Sum
from django.utils import timezone

from fieldforms.definitions import Form
from fieldforms.errors import Refused
from fieldforms.images import NotAPhoto, read_picture
from fieldforms.models import Season
from fieldforms.models.photos import Photo
from fieldforms.services.changes import Actor
from fieldforms.services.forwarding import present_place
from fieldforms.services.revisions import locked, mark_changed

MOST_A_RECORD = 20
# With these, a season's finished dataset is still one file that can be stored and imported.
MOST_A_SEASON = 2000
MOST_SEASON_BYTES = 200_000_000


def listed(season: Season, *, removed: bool = False) -> QuerySet[Photo]:
    """Without their images."""
    return season.photos.filter(removed_at__isnull=not removed).defer("content", "thumbnail")


def by_record(season: Season, record_ids: Iterable[UUID | None]) -> dict[UUID | None, list[Photo]]:
    """A list, perhaps empty, for any id."""
    photos: dict[UUID | None, list[Photo]] = defaultdict(list)
    for photo in listed(season).filter(record_id__in=[pk for pk in record_ids if pk]):
        photos[photo.record_id].append(photo)
    return photos


def add_photo(
    *,
    season: Season,
    actor: Actor,
    form: Form,
    record_id: UUID,
    id: UUID,
    original: bytes,
    taken_at: datetime.datetime | None = None,
) -> bool:
    """Whether it was new. A final season takes it too, though its release stays as it is."""
    if Photo.objects.filter(pk=id).exists():
        return False
    try:
        picture = read_picture(original)
    except NotAPhoto as error:
        raise Refused({"content": str(error)}) from None
    season, record_id = present_place(season, actor, record_id)
    with locked(season):
        # A tablet and its carried file may bring one photo at the same moment.
        if Photo.objects.filter(pk=id).exists():
            return False
        Photo.objects.create(
            id=id,
            season=season,
            form=form.name,
            record_id=record_id,
            taken_at=taken_at,
            received_at=timezone.now(),
            size=len(picture.content),
            content=picture.content,
            thumbnail=picture.thumbnail,
            **actor.signature(),
        )
        _check_record_limit(season, record_id)
        photos_changed(season)
    return True


def set_removed(*, season: Season, actor: Actor, photo: Photo, removed: bool) -> None:
    with locked(season):
        changed = season.photos.filter(pk=photo.pk, removed_at__isnull=removed).update(
            removed_at=timezone.now() if removed else None,
            removed_by=actor.author if removed else "",
        )
        if changed:
            _check_record_limit(season, photo.record_id)
            photos_changed(season)


def photos_changed(season: Season) -> None:
    """Call it under the season's lock. Past the season's limit, it refuses the whole write."""
    kept = listed(season)
    size = kept.aggregate(size=Sum("size", default=0))["size"]
    if size > MOST_SEASON_BYTES or kept.count() > MOST_A_SEASON:
        raise Refused(
            f"{season} is at its limit of {MOST_A_SEASON:,} photos or "
            f"{MOST_SEASON_BYTES // 10**6} MB. Remove some under Records, Photos."
        )
    # The finished dataset holds them, so one that was written before is out of date.
    if season.is_open:
        mark_changed(season, "photos")


def _check_record_limit(season: Season, record_id: UUID) -> None:
    if listed(season).filter(record_id=record_id).count() > MOST_A_RECORD:
        raise Refused(f"A record can have {MOST_A_RECORD} photos. Remove one first.")
