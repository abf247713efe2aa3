import json
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from fieldforms.models import Version
from fieldforms.models.counts import TowerCount


def entry(season="alder/2025", **values):
    ids = {"operation_id": str(uuid4()), "record_id": str(uuid4())}
    values = {"date": "2025-07-14", "hour": 3, "up": {"chinook": 2}} | values
    return {"season": season, "operation": {**ids, "form": "tower_count", "values": values}}


def file_of(*entries, **changes):
    header = {"format": "upriver-entries", "version": 1, "device": "Tower tablet"}
    return json.dumps({**header, "entries": entries, **changes})


@pytest.fixture
def upload(client, season, crew):
    client.force_login(crew)

    def post(text, encoding="utf-8"):
        file = SimpleUploadedFile("entries.json", text.encode(encoding))
        return client.post("/stations/alder/2025/tablet-file/", {"file": file}).text

    return post


def test_an_upload_answers_each_entry_as_a_sync_does_and_can_be_repeated(upload):
    text = file_of(entry(), entry(hour=24), entry(), entry("alder/2024"), entry(hour=4))
    page = upload(text)
    assert "3 stored, and 0 had arrived" in page
    assert "1 conflicts with" in page
    assert "Entry 2: hour:" in page
    assert "1 for “alder/2024”" in page
    assert "0 stored, and 3 had arrived" in upload(text, "utf-8-sig")
    assert [(v.device, v.source) for v in Version.objects.all()] == [("Tower tablet", "tablet")] * 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (file_of(entry())[:-9], "cut short"),
        ("[1]", "not a tablet"),
        (file_of(entry(), version=2), "newer Upriver"),
        (file_of(entry(), 7), "Entry 2 is damaged"),
    ],
    ids=["cut", "other", "newer", "damaged"],
)
def test_a_file_that_cannot_be_read_stores_nothing(upload, text, cause):
    assert cause in upload(text)
    assert not TowerCount.objects.exists()
