import zipfile
from uuid import uuid4

import pytest
from django.core.management import call_command
from django.db import transaction

from fieldforms.importers import files
from fieldforms.models import Source
from fieldforms.models.photos import Photo
from fieldforms.services import photos
from fieldforms.services.changes import Actor
from tests.support.photos import picture

COLUMNS = ("id", "form", "record_id", "author", "device", "received_at", "size")


def stored():
    kept = Photo.objects.filter(removed_at=None)
    return [(*row, bytes(content)) for *row, content in kept.values_list(*COLUMNS, "content")]


@pytest.fixture
def package(season, enter, crew, tmp_path):
    """Of a season with two photos and a removed one, which is then emptied."""
    actor, path = Actor(Source.TABLET, crew, device="=Weir"), tmp_path / "season.zip"
    with transaction.atomic():
        count = enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4})
        of_count = {"season": season, "actor": actor, "form": count.form, "record_id": count.id}
        for width in (64, 80, 2000):
            photos.add_photo(**of_count, id=uuid4(), original=picture((width, 48)))
        photos.set_removed(season=season, actor=actor, photo=Photo.objects.first(), removed=True)
        call_command("export", "package", station="alder", year=2025, output=path)
        before = stored()
        transaction.set_rollback(True)
    return path, before


def test_photos_come_back_byte_for_byte_from_a_package_over_the_upload_limit(package, monkeypatch):
    from frictionless import validate

    path, before = package
    report = validate(path.name, basepath=str(path.parent))
    assert report.valid, report.flatten(["title", "message"])
    with zipfile.ZipFile(path) as archive:
        assert sum(name.startswith("photos/") for name in archive.namelist()) == len(before) == 2
    monkeypatch.setattr(files, "MOST_BYTES", 1000)
    call_command("import", "package", path)
    assert stored() == before
