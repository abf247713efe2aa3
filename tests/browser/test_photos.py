"""Photos, from the tablet's picker to the server, in Chromium."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fieldforms.models import Season, Site, SiteKind
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.photos import Photo
from fieldforms.services import photos
from fieldforms.services.revisions import mark_changed
from tests.support.installation import wait_for
from tests.support.photos import add_photos, is_red_on_top, opened, pick, picture
from tests.support.syncing import chinook_by_hour, cut_signal, restore_signal
from tests.support.tablet import DAY, NO_SIGNAL, Tablet

pytestmark = pytest.mark.one_stack
PHOTOS = re.compile("/photos/$")


@pytest.fixture(autouse=True)
def failed_requests_are_expected(browsers):
    browsers.allow_errors(*NO_SIGNAL)


def count_with_photo(tablet, hour):
    tablet.open(f"tower?date={DAY}&hour={hour}")
    tablet.tap("Chinook Up")
    tablet.tap("2 Good")
    add_photos(tablet, picture())


def test_a_photo_taken_offline_is_shrunk_and_stays_with_its_own_fish(browsers, season, crew):
    tablet = Tablet.enrolled(browsers, crew, device="phone")
    tablet.set_clock(f"{DAY}T18:00:00Z")
    cut_signal(tablet)

    def measure(length, sex):
        for digit in length:
            tablet.page.locator(".keypad").get_by_text(digit, exact=True).click()
        tablet.tap(sex)

    tablet.open("sample")
    measure("815", "Female")
    tablet.tap("Photos")
    pick(tablet, b"Not a photo", picture((4000, 3000), on_its_side=True))
    expect(tablet.page.get_by_role("alert")).to_contain_text("fish.jpg was not added")
    expect(tablet.page.locator("dialog .thumbnail")).to_have_count(1)
    tablet.assert_usable()
    tablet.page.reload()
    tablet.tap("Save fish")
    expect(tablet.status).to_contain_text("1 unsent · 1 photo")
    expect(tablet.button("Photos")).to_have_text("")
    measure("640", "Male")
    tablet.tap("Save fish")
    expect(tablet.status).to_contain_text("2 unsent")
    with tablet.page.expect_request(PHOTOS) as request:
        restore_signal(tablet)
    assert len(request.value.post_data) < 100_000
    photo = Photo.objects.get()
    assert photo.record_id == Fish.objects.get(length=815).pk
    assert opened(photo.content).size == (1200, 1600)
    assert is_red_on_top(opened(photo.content))


def test_a_photo_that_hangs_holds_up_no_entry_and_arrives_once(tablet):
    tablet.page.context.route(PHOTOS, lambda route: None)
    count_with_photo(tablet, 3)
    with tablet.page.expect_request(PHOTOS):
        tablet.save()
    assert chinook_by_hour() == {3: 1}
    tablet.count(4, chinook=2)
    expect(tablet.status).to_have_text("1 photo unsent")
    assert chinook_by_hour() == {3: 1, 4: 2}

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    tablet.page.context.route(PHOTOS, lose_the_reply)
    # A waiting entry breaks off the upload that hangs, and it starts again afterwards.
    tablet.count(5)
    tablet.open("queue")
    expect(tablet.page.get_by_text("The last photo did not get through")).to_be_visible()
    assert Photo.objects.count() == 1
    tablet.page.context.route(PHOTOS, lambda route: route.continue_())
    tablet.sync()
    tablet.wait_until_sent()
    assert Photo.objects.get().record_id == TowerCount.objects.get(hour=3).pk


def test_photos_of_refused_contested_and_held_entries_all_arrive(tablet, season, enter):
    count_with_photo(tablet, 3)
    Site.objects.update(kind=SiteKind.NET)
    tablet.save()
    expect(tablet.status).to_have_text("1 to fix")
    assert (Photo.objects.count(), TowerCount.objects.count()) == (1, 0)
    Site.objects.update(kind=SiteKind.TOWER)
    mark_changed(season, "station")
    tablet.sync()
    tablet.wait_until_sent()

    count_with_photo(tablet, 4)
    cut_signal(tablet)
    tablet.save()
    enter("tower_count", date=DAY, hour=4, up={"chinook": 9})
    restore_signal(tablet)
    count_with_photo(tablet, 5)
    Season.objects.update(stage="final", last_release=1)
    tablet.save()
    expect(tablet.status).to_have_text(re.compile("^All sent · 1 held"))
    assert list(Photo.objects.values_list("record_id", flat=True)) == [
        TowerCount.objects.get(hour=3).pk,
        TowerCount.objects.get(state="contested").pk,
        season.held_entries.get().record_id,
    ]


def test_a_refused_photo_stays_on_the_tablet_and_a_sent_one_can_be_removed(tablet, season):
    refusal = {"status": "invalid", "errors": {"non_field_errors": ["The season is at its limit."]}}
    tablet.page.context.route(
        PHOTOS,
        lambda route: route.fulfill(json=refusal | {"id": route.request.post_data_json["id"]}),
    )
    count_with_photo(tablet, 3)
    tablet.save()
    expect(tablet.status).to_have_text("1 to fix")
    tablet.page.context.unroute(PHOTOS)
    tablet.open("queue")
    expect(tablet.page.get_by_text("The season is at its limit.")).to_be_visible()
    tablet.tap("Send again")
    tablet.wait_until_sent()
    assert photos.listed(season).count() == 1

    tablet.open(f"record?id={TowerCount.objects.get().pk}")
    tablet.tap("Photos")
    tablet.page.locator(".thumbnail").click()
    tablet.tap("Remove photo")
    with tablet.page.expect_response(PHOTOS):
        tablet.page.get_by_role("button", name="Remove", exact=True).click()
    assert (photos.listed(season).count(), Photo.objects.count()) == (0, 1)


def test_the_carried_file_takes_photos_to_another_tablet(browsers, tablet, biologist):
    cut_signal(tablet)
    count_with_photo(tablet, 3)
    tablet.save()
    count_with_photo(tablet, 4)
    tablet.save()
    tablet.open("queue")
    with tablet.page.expect_download() as download:
        tablet.tap("Save entries to a file")
    text = Path(download.value.path()).read_text()
    split = tablet.page.evaluate(
        """async () => {
          const base = document.querySelector("script[type=module]").src;
          const { BrowserDatabase } = await import(new URL("data/database.js", base));
          const { rescueParts } = await import(new URL("data/rescue.js", base));
          const parts = await rescueParts(new BrowserDatabase(), Array(5).fill({ size: 2e7 }));
          return parts.map((part) => [part.entries.length, part.photos.length]);
        }"""
    )
    assert split == [[2, 2], [0, 2], [0, 1]]

    other = Tablet.enrolled(browsers, biologist)
    other.open("queue")
    of_the_release = {key: value for key, value in json.loads(text).items() if key != "photos"}
    for content, words in [
        (text.replace('"content":"/9j/', '"content":"<', 1), "Photo 1 of this file is damaged"),
        (json.dumps(of_the_release), "Loaded 2 entries."),
        (text, "Loaded 0 entries and 2 photos"),
    ]:
        file = {"name": "entries.json", "mimeType": "application/json", "buffer": content.encode()}
        other.page.locator("[type=file]").set_input_files(file)
        expect(other.page.get_by_text(words)).to_be_visible()
    wait_for(lambda: Photo.objects.count() == 2, "the photos")
    restore_signal(tablet)
    counts = set(TowerCount.objects.values_list("pk", flat=True))
    assert sorted(Photo.objects.values_list("record_id", flat=True)) == sorted(counts)
