"""The minutes watched, tallies that were left behind, and the alarm."""

import re

import pytest
from playwright.sync_api import expect

from fieldforms.models.counts import TowerCount
from fieldforms.services import stations
from tests.support.tablet import DAY, Tablet

pytestmark = pytest.mark.one_stack

# A tally as release 6cdb71a stored it, with its timer run out.
STORE_RELEASED_DRAFT = """async () => {
  const base = document.querySelector("script[type=module]").src;
  const { BrowserDatabase } = await import(new URL("data/database.js", base));
  const chinook = { name: "Chinook", species: "chinook" };
  const value = {
    slot: { site: "tower", date: "2025-07-12", hour: 9 }, seen: null, values: { clarity: 2 },
    taps: [["up", chinook, 1], ["up", chinook, 1]],
    endsAt: Date.parse("2025-07-12T17:20Z"), touchedAt: Date.parse("2025-07-12T17:12Z"),
    resume: {
      label: "Tower count for 09:00, Sat, Jul 12",
      href: "#/tower?site=tower&date=2025-07-12&hour=9",
    },
  };
  const key = "tally:tower_count:tower:2025-07-12:9";
  await new BrowserDatabase().write((tx) => tx.put("drafts", { season: "alder/2025", key, value }));
}"""

# As WebKit does: the first request is refused, and silent mode has an audio session to set.
ACT_AS_AN_IPAD = """
navigator.audioSession = { type: "auto" };
Object.defineProperty(navigator, "standalone", { value: true });
window.lockRequests = 0;
navigator.wakeLock.request = async () => {
  if (++window.lockRequests === 1) throw new DOMException("No recent tap", "NotAllowedError");
  return Object.assign(new EventTarget(), { release() {} });
};
null;
"""
IPAD = "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 Version/{} Safari/605"


def at(tablet, time):
    """Set the clock to a time of DAY at the station, eight hours behind UTC."""
    tablet.set_clock(f"{DAY}T{time}-08:00")


def touch(tablet, *names):
    for name in names:
        tablet.hands.tap(tablet.button(name))


def stored(tablet):
    expect(tablet.button("Saved")).to_be_visible()
    tablet.wait_until_sent()
    counts = TowerCount.objects.order_by("date", "hour")
    return [(c.date.day, c.hour, c.up["chinook"], c.minutes_watched) for c in counts]


def say_minutes(tablet, minutes):
    tablet.page.get_by_role("dialog").get_by_label("Minutes watched").fill(str(minutes))
    touch(tablet, "Use these minutes")


def test_a_count_saved_early_asks_and_can_be_carried_on(tablet):
    page = tablet.page
    at(tablet, "03:00:00")
    tablet.open("tower")
    touch(tablet, "20:00 Start", "Chinook Up", "2 Good")
    at(tablet, "03:05:00")
    touch(tablet, "Save 03:00")
    expect(page.get_by_role("dialog")).to_contain_text(re.compile(r"watched [45](\.\d)? of 20"))
    say_minutes(tablet, 5)
    assert stored(tablet) == [(14, 3, 1, 5)]
    expect(page.get_by_text("Only 5 of 20 minutes were watched")).to_be_visible()
    expect(page.locator(".totals")).to_contain_text("Chinook– no counts")

    touch(tablet, "15:00 Start", "Chinook Up")
    at(tablet, "03:10:00")
    touch(tablet, "Save 03:00")
    say_minutes(tablet, 10)
    assert stored(tablet) == [(14, 3, 2, 10)]
    expect(page.locator(".totals")).to_contain_text("2 net counted, about 12 in 1 h")

    touch(tablet, "10:00 Start")
    at(tablet, "03:20:45")
    touch(tablet, "OK", "Save 03:00")
    assert stored(tablet) == [(14, 3, 2, None)]

    tablet.open(f"tower-grid?date={DAY}")
    tablet.type_in("03:00 Minutes watched", "12,5")
    expect(page.locator(".totals")).to_contain_text("about 10 in 1 h")
    tablet.wait_until_sent()
    assert TowerCount.objects.get().minutes_watched == 12.5


def test_a_pause_is_not_watched_time_even_across_a_reload(tablet):
    page = tablet.page
    at(tablet, "03:00:00")
    tablet.open("tower")
    touch(tablet, "20:00 Start", "2 Good")
    at(tablet, "03:08:00")
    tablet.hands.tap(page.locator(".timer"))
    touch(tablet, "Pause")
    expect(page.locator(".timer")).to_contain_text("Paused")
    tablet.wait_until_stored()
    at(tablet, "03:30:00")
    page.reload()
    touch(tablet, "Chinook Up")
    expect(page.locator(".timer")).to_contain_text("left")
    at(tablet, "03:34:00")
    touch(tablet, "Save 03:00")
    asked = page.get_by_role("dialog").get_by_label("Minutes watched").input_value()
    assert float(asked) == pytest.approx(12, abs=0.5)
    touch(tablet, "The whole 20")
    assert stored(tablet) == [(14, 3, 1, None)]


def test_without_the_timer_the_clock_shows_that_a_period_is_not_over(tablet):
    at(tablet, "03:11:00")
    tablet.open("tower")
    touch(tablet, "Chinook Up", "2 Good", "Save 03:00", "Use these minutes")
    assert stored(tablet) == [(14, 3, 1, 11)]

    at(tablet, "04:06:00")
    expect(tablet.page.locator(".when b")).to_have_text("04:00")
    touch(tablet, "2 Good", "Save: no fish")
    assert stored(tablet)[1] == (14, 4, 0, None)
    touch(tablet, "Give minutes")
    say_minutes(tablet, 6)
    touch(tablet, "Save 04:00")
    assert stored(tablet)[1] == (14, 4, 0, 6)


def test_a_released_draft_opens_and_does_not_take_another_days_fish(tablet):
    page = tablet.page
    at(tablet, "03:25:00")
    page.evaluate(STORE_RELEASED_DRAFT)
    page.reload()
    # The page is still being drawn, and a click waits for the link to stand still.
    page.get_by_role("link", name="Open", exact=True).click()
    expect(page.get_by_text("This tally is for 09:00, Sat, Jul 12")).to_be_visible()
    tablet.hands.tap(tablet.button("Chinook Up"), times=3)
    touch(tablet, "Save 09:00", "03:00, Mon, Jul 14")
    expect(page.locator(".when b")).to_have_text("03:00")
    touch(tablet, "1 Excellent", "Save 03:00")
    assert stored(tablet) == [(14, 3, 3, None)]
    tablet.hands.tap(page.get_by_role("link", name="Open", exact=True))
    touch(tablet, "Save 09:00")
    assert stored(tablet) == [(12, 9, 2, None), (14, 3, 3, None)]

    # Left on that hour, the screen goes back to the clock's.
    at(tablet, "04:00:00")
    expect(page.locator(".when b")).to_have_text("04:00")
    touch(tablet, "Chinook Up", "Undo")
    at(tablet, "05:00:00")
    expect(page.locator(".when b")).to_have_text("05:00")


def test_a_tally_at_another_station_still_shows_and_rings(tablet, season):
    page = tablet.page
    stations.create_season(station=season.station, year=2024)
    at(tablet, "03:00:00")
    tablet.open("tower")
    touch(tablet, "20:00 Start", "Chinook Up", "2 Good")
    tablet.open("season")
    touch(tablet, "Alder River 2024")
    left_behind = page.get_by_text("Not saved at Alder River 2025: Tower count for 03:00")
    expect(left_behind).to_be_visible()
    at(tablet, "03:21:00")
    page.reload()
    alarm = page.get_by_role("dialog", name="Time is up")
    expect(alarm).to_contain_text("at Alder River 2025")
    assert alarm.bounding_box() == {"x": 0, "y": 0, **page.viewport_size}
    touch(tablet, "OK")
    tablet.hands.tap(page.locator("header").get_by_role("button", name="Open"))
    touch(tablet, "Save 03:00")
    assert stored(tablet) == [(14, 3, 1, None)]
    expect(left_behind).to_be_hidden()


@pytest.mark.parametrize(("version", "stays_awake"), [("18.3", False), ("18.4", True)])
def test_an_ipad_is_told_about_auto_lock_and_rings_in_silent_mode(
    browsers, season, crew, version, stays_awake
):
    tablet = Tablet.enrolled(browsers, crew, user_agent=IPAD.format(version))
    page = tablet.page
    page.evaluate(ACT_AS_AN_IPAD)
    tablet.open("home")
    before_leaving = page.get_by_text("Before leaving the signal")
    expect(before_leaving).to_contain_text("test the alarm")
    assert ("turn Auto-Lock off" in before_leaving.inner_text()) != stays_awake
    tablet.open("device")
    touch(tablet, "Test the alarm", "Yes")
    expect(page.get_by_text("The alarm was heard")).to_be_visible()
    assert page.evaluate("navigator.audioSession.type") == "playback"

    tablet.open("tower")
    touch(tablet, "20:00 Start")
    expect(page.get_by_text("may lock")).to_be_visible()
    assert page.evaluate("window.lockRequests") == 1
    tablet.hands.tap(tablet.button("Chinook Up"), times=3)
    assert page.evaluate("window.lockRequests") == 2
    expect(page.get_by_text("may lock")).to_have_count(0 if stays_awake else 1)
