"""A package's photos: a JPEG each, and a table that ties them to their records."""

from collections.abc import Iterator

from estimation.engine.tables import Column, Row, Table
from estimation.publishing.package.logs import mirror
from estimation.publishing.package.reading import Package
from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.images import MOST_STORED_BYTES, read_picture
from fieldforms.models import Season
from fieldforms.models.photos import Photo
from fieldforms.services import photos

TABLE_PATH = "season/photos.csv"
_STORED = mirror(
    Photo,
    "photos",
    "Photos",
    "A row for each photo of a record.",
    "received_at id",
    id="The photo's UUID.",
    form="The record's form.",
    record_id="The record's UUID. A record that was held or refused is not in this dataset.",
    taken_at="When it was added on a tablet, by that tablet's clock.",
    received_at="When the server stored it.",
    author="The account that added it, or enrolled its tablet.",
    device="The tablet's name.",
    source="The route by which it came.",
)
TABLE = Table(
    _STORED.table.name,
    _STORED.table.title,
    _STORED.table.description,
    (*_STORED.table.columns, Column("file", "text", "File", "The image's path in the package.")),
)


def _path(photo_id: object) -> str:
    return f"photos/{photo_id}.jpg"


def rows(season: Season) -> list[Row]:
    kept = {str(pk) for pk in photos.listed(season).values_list("pk", flat=True)}
    return [row | {"file": _path(row["id"])} for row in _STORED.rows(season) if row["id"] in kept]


def content(row: Row) -> bytes:
    return bytes(Photo.objects.values_list("content", flat=True).get(pk=row["id"]))


def restore_photos(package: Package, season: Season) -> Iterator[str]:
    """Call it under the season's lock."""
    listed = list(package.rows(TABLE_PATH, optional=True))
    for number, cells in enumerate(listed, 2):
        try:
            row = _STORED.read(cells)
            if row["form"] not in FORMS:
                raise ValueError("its form is unknown")
            picture = read_picture(package.file(_path(row["id"]), MOST_STORED_BYTES))
        except (KeyError, ValueError) as error:
            place = f"{package.name}: {TABLE_PATH}, row {number}"
            raise Refused(f"{place} cannot be read: {str(error)[:200]}") from None
        # A tablet may have sent it again already, or it is here under another season.
        if not Photo.objects.filter(pk=row["id"]).exists():
            images = {"content": picture.content, "thumbnail": picture.thumbnail}
            Photo.objects.create(season=season, size=len(picture.content), **row, **images)
    if listed:
        photos.photos_changed(season)
        yield f"Photos: {photos.listed(season).count():,} of the package's {len(listed):,}."
