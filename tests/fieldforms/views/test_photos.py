import json
import random
from io import BytesIO
from uuid import uuid4

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from fieldforms.images import MOST_STORED_BYTES, NotAPhoto, read_picture
from fieldforms.models import Season
from fieldforms.models.photos import Photo
from fieldforms.services import photos
from tests.support.photos import is_red_on_top, opened, picture, sent_photo

PAGES = "/stations/alder/2025/"
API = "/api/v1/stations/alder/seasons/2025/"


@pytest.fixture
def count(enter):
    return enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4})


@pytest.fixture
def send(api, crew, season):
    client = api(crew)
    return lambda photo: client.post(f"{API}photos/", photo).json()


def png(image):
    file = BytesIO()
    image.save(file, "PNG", compress_level=1)
    return file.getvalue()


def upload(client, count, *contents):
    files = [SimpleUploadedFile(f"weir-{n}.jpg", each) for n, each in enumerate(contents, 1)]
    address = f"{PAGES}records/tower-counts/{count.id}/photos/"
    return client.post(address, {"photo": files}, follow=True).text


def test_the_office_adds_a_cameras_photo_shrunk_upright_and_without_its_notes(client, crew, count):
    client.force_login(crew)
    page = upload(client, count, picture((4000, 3000), on_its_side=True), b"<html>")
    assert "Added 1 photo." in page
    assert "“weir-2.jpg” was not added. This is not a JPEG" in page
    address = f"{PAGES}photos/{Photo.objects.get().pk}.jpg"
    assert address in page
    reply = client.get(address)
    image = opened(reply.content)
    assert (reply["Content-Type"], image.size) == ("image/jpeg", (1200, 1600))
    assert is_red_on_top(image)
    assert b"Camera maker" not in reply.content
    assert opened(client.get(f"{address}?thumbnail").content).size == (240, 320)


def test_noise_is_brought_under_the_limit_and_a_shrunk_photo_keeps_its_bytes():
    noise = Image.frombytes("RGB", (1300, 1000), random.Random(1).randbytes(3_900_000))
    content = read_picture(png(noise)).content
    assert MOST_STORED_BYTES / 2 < len(content) <= MOST_STORED_BYTES
    assert read_picture(content).content == content


@pytest.mark.parametrize(
    ("mode", "colour", "grey"), [("RGBA", (0, 0, 0, 0), 255), ("I;16", 32768, 128), ("1", 0, 0)]
)
def test_a_scan_keeps_its_shade(mode, colour, grey):
    content = read_picture(png(Image.new(mode, (16, 16), colour))).content
    assert opened(content).getpixel((8, 8)) == (grey, grey, grey)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "not a JPEG"),
        (lambda: b"%PDF-1.7", "not a JPEG"),
        (lambda: b'<svg xmlns="http://www.w3.org/2000/svg"/>', "not a JPEG"),
        (lambda: picture((640, 480))[:-900], "cut short"),
        (lambda: picture((640, 480), "PNG")[:200], "cut short"),
        (lambda: png(Image.new("1", (9000, 8000))), "64 megapixels"),
        (lambda: bytes(40_000_001), "40 MB"),
    ],
)
def test_what_is_not_a_whole_image_within_the_limits_is_refused(make, cause):
    with pytest.raises(NotAPhoto, match=cause):
        read_picture(make())


def test_a_photo_is_stored_once_and_waits_for_a_record_that_has_not_come(
    send, client, manager, enter
):
    record_id = uuid4()
    photo = sent_photo(record_id)
    assert [send(photo)["status"] for _ in range(2)] == ["applied", "already_applied"]
    client.force_login(manager)
    assert "Record not received" in client.get(f"{PAGES}photos/").text
    enter("tower_count", record_id=record_id, date="2025-07-14", hour=3)
    assert photo["id"] in client.get(f"{PAGES}records/tower-counts/{record_id}/").text
    listed = client.get(f"{API}photos/?record_id={record_id}").json()["results"]
    assert [each["id"] for each in listed] == [photo["id"]]
    assert client.get(f"{API}photos/{photo['id']}.jpg").content == picture()


@pytest.mark.parametrize(
    "fault", [{"content": "bm90IGEgcGhvdG8="}, {"content": "é"}, {"id": 7}, {"form": "past_year"}]
)
def test_a_refusal_names_its_field(send, count, fault):
    answer = send(sent_photo(count.id) | fault)
    assert (answer["status"], list(answer["errors"])) == ("invalid", list(fault))
    assert not Photo.objects.exists()


def test_only_members_see_a_photo(send, count, client, outsider):
    address = f"photos/{send(sent_photo(count.id))['id']}.jpg"
    assert client.get(PAGES + address).status_code == 302
    client.force_login(outsider)
    for base in (PAGES, API, "/stations/birch/2025/", "/api/v1/stations/birch/seasons/2025/"):
        assert client.get(base + address).status_code == 404


def test_photos_show_wherever_their_record_is_reviewed(send, count, enter, client, biologist):
    rival = enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 5})
    flagged = enter("tower_count", date="2024-07-14", hour=3)
    client.force_login(biologist)
    for page, entry in [
        ("review/", flagged),
        ("review/conflicts/", count),
        ("review/conflicts/", rival),
        ("review/days/2025-07-14/", count),
    ]:
        assert send(sent_photo(entry.id))["id"] in client.get(PAGES + page).text, page


def test_limits_refuse_a_photo_until_another_is_removed(send, count, client, crew, monkeypatch):
    monkeypatch.setattr(photos, "MOST_A_RECORD", 1)
    monkeypatch.setattr(photos, "MOST_SEASON_BYTES", 2 * len(picture()))
    first, second = sent_photo(count.id), sent_photo(count.id)
    send(first)
    assert "A record can have 1" in str(send(second)["errors"])
    send(sent_photo(uuid4()))
    assert "is at its limit" in str(send(sent_photo(uuid4()))["errors"])
    assert send(first | {"removed": True})["status"] == "applied"
    assert send(first)["status"] == "already_applied"
    assert send(second)["status"] == "applied"

    client.force_login(crew)
    assert first["id"] in client.get(f"{PAGES}photos/?removed").text
    client.post(f"{PAGES}photos/{second['id']}/remove/", {"removed": "true"})
    client.post(f"{PAGES}photos/{first['id']}/remove/", {"removed": "false"})
    assert str(Photo.objects.get(record_id=count.id, removed_at=None).pk) == first["id"]


def test_a_final_season_keeps_a_tablets_photo_and_its_revision(send, count, client, crew):
    Season.objects.update(stage="final", last_release=1)
    revision = Season.objects.get().revision
    assert send(sent_photo(count.id))["status"] == "applied"
    client.force_login(crew)
    assert "is final" in upload(client, count, picture())
    assert (Photo.objects.count(), Season.objects.get().revision) == (1, revision)


def test_a_pull_tells_of_a_restore_that_lost_only_a_photo(send, count, api, crew):
    for photo_id, restored in [(send(sent_photo(count.id))["id"], False), (uuid4(), True)]:
        assert api(crew).get(f"{API}sync/?last_photo={photo_id}").json()["restored"] is restored


def test_a_tablets_file_brings_its_photos_once(client, crew, count):
    carried = [sent_photo(count.id), sent_photo(count.id, b"junk")]
    content = {"format": "upriver-entries", "version": 1, "device": "Weir", "entries": []}
    content["photos"] = [{"season": "alder/2025", "photo": photo} for photo in carried]
    client.force_login(crew)
    for words in ("Photos: 1 stored, and 0 here", "Photos: 0 stored, and 1 here"):
        file = SimpleUploadedFile("entries.json", json.dumps(content).encode())
        page = " ".join(client.post(f"{PAGES}tablet-file/", {"file": file}).text.split())
        assert words in page
        assert "Photo 2 was refused" in page
    assert Photo.objects.get().device == "Weir"
