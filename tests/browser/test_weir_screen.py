"""The tally at a weir, and at a video screen."""

import pytest
from playwright.sync_api import expect

from estimation.engine import recomputing
from fieldforms.models import SiteKind
from fieldforms.models.weir import WeirCount
from fieldforms.services.stations import create_site
from tests.support.tablet import DAY, NO_SIGNAL, Tablet

pytestmark = pytest.mark.one_stack


@pytest.fixture
def tablet(browsers, station, season, crew):
    create_site(station=station, code="weir", kind=SiteKind.WEIR)
    tablet = Tablet.enrolled(browsers, crew)
    tablet.set_clock("2025-07-14T18:21:00Z")
    tablet.page.get_by_role("link", name="Weir count").tap()
    return tablet


def save(tablet):
    tablet.page.locator(".actions .primary").click()
    expect(tablet.button("Save: no fish")).to_be_visible()


def test_a_tally_entered_offline_reaches_the_managers_dashboard(tablet, browsers, season, manager):
    page = tablet.page
    tablet.wait_until_offline_ready()
    browsers.allow_errors(*NO_SIGNAL)
    page.context.set_offline(True)
    tablet.tap("+10 Chinook up", 2)
    tablet.tap("Chinook Up", 4)
    tablet.tap("Undo")
    tablet.tap("Chinook Down")
    chinook = page.get_by_role("region", name="Chinook")
    chinook.get_by_role("button", name="Jack up").click()
    chinook.get_by_role("button", name="Count and sample").click()
    expect(page.locator(".weir")).to_have_count(0)
    page.go_back()
    tablet.wait_until_stored()
    page.reload()
    expect(page.get_by_role("heading", name="Chinook day 23")).to_be_visible()
    tablet.assert_usable()
    save(tablet)

    tablet.set_clock("2025-07-15T02:00:00Z")
    tablet.tap("Chinook Up", 2)
    expect(page.get_by_role("heading", name="Chinook day 25")).to_be_visible()
    save(tablet)
    assert not WeirCount.objects.exists()
    page.context.set_offline(False)
    tablet.sync()
    tablet.wait_until_sent()
    first, second = WeirCount.objects.order_by("start_time")
    assert (first.up, first.down["chinook"]) == ({"chinook": 24, "chum": 0}, 1)
    assert (first.jacks_up, first.sampled) == ({"chinook": 1}, {"chinook": 1})
    assert (str(second.date), second.start_time.hour) == (DAY, 18)

    recomputing.recompute(season.pk)
    dashboard = browsers.open(manager)
    dashboard.goto("/stations/alder/2025/")
    expect(dashboard.locator("[data-total]")).to_have_text("25")


def test_fish_after_midnight_go_to_the_new_day_and_a_hole_is_recorded(tablet):
    page = tablet.page
    tablet.tap("Chum Up", 3)
    tablet.tap("Weir and water")
    page.get_by_label("Hours lost").fill("4")
    tablet.tap("Done")
    tablet.set_clock("2025-07-15T08:00:05Z")
    expect(page.get_by_text("Weir count for Mon, Jul 14 is not saved")).to_be_visible()
    tablet.tap("Chum Up")
    save(tablet)
    page.get_by_role("link", name="Open").click()
    expect(tablet.button("Not fish-tight")).to_be_visible()
    save(tablet)
    tablet.wait_until_sent()
    days = [(c.date.day, c.up["chum"], c.hours_lost) for c in WeirCount.objects.order_by("date")]
    assert days == [(14, 3, 4), (15, 1, None)]


def test_a_video_reviewer_works_by_keyboard_alone(browsers, station, season, crew):
    create_site(station=station, code="camera", kind=SiteKind.WEIR)
    tablet = Tablet.enrolled(browsers, crew, device="desktop")
    page = tablet.page
    tablet.open("weir?date=2025-07-12&method=video")
    for keys, until in (("1112qaz1", "1200P"), ("22", "")):
        page.keyboard.type(f"{keys}x")
        page.get_by_label("To", exact=True).focus()
        page.keyboard.type(until, delay=80)
        for _ in ("To", "Hours lost", "Done"):
            page.keyboard.press("Enter", delay=150)
        expect(tablet.button("Save: no fish")).to_be_visible()
    tablet.assert_usable()
    tablet.wait_until_sent()
    morning, rest = WeirCount.objects.order_by("start_time")
    assert (morning.up, morning.down["chinook"]) == ({"chinook": 4, "chum": 1}, 1)
    assert (morning.method, morning.jacks_up) == ("video", {})
    assert (rest.start_time.hour, rest.end_time, rest.up["chum"]) == (12, None, 2)
