"""The tower's tally screen and day grid."""

import datetime
import re

import pytest
from playwright.sync_api import expect

from fieldforms.models import SiteKind
from fieldforms.models.counts import TowerCount, TowerShift
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from tests.conftest import PASSWORD
from tests.support.tablet import DAY, Tablet

pytestmark = pytest.mark.one_stack
NO_FISH = {"chinook": 0, "chum": 0}
# The grid's sheet scrolls sideways by design.
CUT_OFF = """() => [...document.querySelectorAll("main, a, button, input")]
  .filter((element) => element.checkVisibility() && !element.closest(".sheet"))
  .filter((element) => element.getBoundingClientRect().right > innerWidth + 1
    || element.scrollWidth > element.clientWidth + 1)
  .map((element) => element.outerHTML.slice(0, 120))"""


def test_a_period_with_no_fish_takes_three_taps_from_the_home_screen(tablet):
    tablet.set_clock("2025-07-14T11:21:00Z")
    tablet.page.get_by_role("link", name="Tower count").tap()
    tablet.button("1 Excellent").tap()
    tablet.button("Save: no fish").tap()
    expect(tablet.page.locator(".when")).to_contain_text("Sent")
    count = TowerCount.objects.get()
    assert (str(count.date), count.hour, count.clarity) == (DAY, 3, 1)
    assert count.up == count.down == NO_FISH

    # A count begun just before the hour must not add to the hour that is done.
    tablet.set_clock("2025-07-14T11:58:00Z")
    expect(tablet.page.locator(".when b")).to_have_text("04:00")
    tablet.tap("Chinook Up")
    tablet.set_clock("2025-07-14T13:00:01Z")
    expect(tablet.page.get_by_text("This tally is for 04:00")).to_be_visible()


def test_a_tally_with_undo_its_shift_and_an_hour_that_could_not_be_counted(tablet):
    page = tablet.page
    tablet.open(f"tower?date={DAY}&hour=9")
    tablet.tap("Chinook Up", 3)
    tablet.tap("Chum Down", 2)
    tablet.tap("Undo")
    tablet.tap("Save 09:00")
    expect(page.get_by_text("Tap the water’s clarity, then save.")).to_be_visible()
    tablet.tap("3 Fair")
    expect(page.get_by_text("A miss is unlikely.")).to_be_visible()
    tablet.cell("Comment").fill("<b>Bear</b> on the bar")
    tablet.save()

    tablet.tap("Shift 2")
    tablet.cell("Observer").fill("Night observer")
    tablet.tap("Rain")
    page.get_by_label("River height").fill("high")
    tablet.tap("Save shift")
    expect(page.get_by_text("“high” is not a number.")).to_be_visible()
    page.get_by_label("River height").fill("2,4")
    tablet.tap("Save shift")
    expect(tablet.button("Shift 2")).to_contain_text("Night observer · Rain · river 2.4 ft")

    tablet.tap("Hour after")
    tablet.tap("Could not count")
    tablet.save()
    tablet.wait_until_sent()
    counted, missed = TowerCount.objects.order_by("hour")
    assert (counted.up, counted.down) == ({"chinook": 3, "chum": 0}, {"chinook": 0, "chum": 1})
    assert (missed.hour, missed.missed, missed.up) == (10, True, {})
    shift = TowerShift.objects.get()
    assert (shift.shift, shift.weather, shift.river_height) == (2, "rain", 2.4)
    tablet.open("queue")
    expect(page.get_by_text("<b>Bear</b> on the bar")).to_be_visible()


def test_the_screen_follows_the_protocol_and_the_timer_rings(browsers, season, crew):
    design = {"period_minutes": 10, "shift_hours": 12, "species": "sockeye"}
    change_protocol(season=season, actor=COMMAND_LINE, settings=design)
    stations.create_site(station=season.station, code="far", name="Far bank", kind=SiteKind.TOWER)
    tablet = Tablet.enrolled(browsers, crew)
    tablet.page.evaluate(
        "() => { navigator.wakeLock.request = async () => void (window.keptAwake = true); }"
    )
    tablet.set_clock("2025-07-14T21:00:00Z")
    tablet.tap("Pick your name")
    tablet.cell("Your name").fill("Day observer")
    tablet.tap("Use this name")
    tablet.open("tower")
    tablet.tap("Far bank")
    tablet.tap("10:00 Start")
    tablet.tap("Sockeye Up")
    tablet.page.wait_for_function("() => window.keptAwake")
    tablet.open("home")
    tablet.set_clock("2025-07-14T21:11:00Z")
    expect(tablet.page.get_by_role("dialog", name="Time is up")).to_be_visible()
    tablet.tap("OK")
    tablet.page.get_by_role("link", name="Open", exact=True).click()
    tablet.tap("2 Good")
    tablet.save()
    expect(tablet.button("Shift 2, 12:00–24:00")).to_contain_text("Day observer")
    expect(tablet.page.locator(".totals")).to_contain_text("1 net counted, about 6 in 1 h")
    tablet.wait_until_sent()
    count = TowerCount.objects.get()
    assert (count.site.code, count.hour, count.up) == ("far", 13, {"sockeye": 1})


def test_the_grid_transcribes_by_keyboard_and_refuses_what_is_no_count(tablet):
    tablet.open(f"tower-grid?date={DAY}")
    tablet.cell("00:00 Chinook up").focus()
    keys = "4 Tab 1 Tab 0 ArrowRight 0 Tab 2 Enter 3 ArrowDown 9 Enter"
    for key in keys.split():
        tablet.page.keyboard.press(key)
    expect(tablet.page.get_by_role("alert")).to_have_text(
        "02:00 Clarity: 9 is not between 1 and 5."
    )
    expect(tablet.cell("00:00 Chinook net")).to_have_value("3")
    tablet.wait_until_sent()
    first, second = TowerCount.objects.order_by("hour")
    assert (first.up, first.down) == ({"chinook": 4, "chum": 0}, {"chinook": 1, "chum": 0})
    assert (first.clarity, second.clarity, second.up) == (2, 3, {})

    tablet.page.reload()
    expect(tablet.cell("02:00 Clarity")).to_have_value("9")


def test_imported_net_counts_show_and_can_be_corrected(browsers, enter, crew):
    for hour in range(3):
        enter("tower_count", date=DAY, hour=hour, net={"chinook": 5, "chum": -1}, clarity=2)
    tablet = Tablet.enrolled(browsers, crew)
    tablet.open("tower-grid")
    expect(tablet.cell("00:00 Chum net")).to_have_value("-1")
    tablet.type_in("00:00 Chinook net", "7")
    tablet.type_in("01:00 Chinook up", "6")
    tablet.open(f"tower?date={DAY}&hour=2")
    tablet.tap("Chinook Up")
    tablet.save()
    tablet.wait_until_sent()
    assert list(TowerCount.objects.order_by("hour").values_list("up", "net")) == [
        ({}, {"chinook": 7, "chum": -1}),
        ({"chinook": 6}, {"chum": -1}),
        ({"chinook": 6}, {"chum": -1}),
    ]


def test_a_record_is_voided_and_brought_back(tablet):
    tablet.count(3, chinook=1)
    tablet.open("queue")
    for action, state in (("Void", "voided"), ("Bring back", "active")):
        tablet.page.get_by_role("link", name="Tower count").first.click()
        tablet.tap(action)
        if action == "Void":
            tablet.page.get_by_role("dialog").get_by_role("button", name="Void").click()
        expect(tablet.button("Sync now")).to_be_visible()
        tablet.wait_until_sent()
        assert TowerCount.objects.get().state == state


def test_enrolling_by_password_and_choosing_a_season(browsers, season, crew):
    browsers.allow_errors("status of 400")
    stations.create_season(station=season.station, year=2024)
    tablet = Tablet(browsers.open(device="phone"))
    tablet.page.goto("/tablet/")
    tablet.cell("Username").fill("crew")
    tablet.type_in("Password", "wrong")
    expect(tablet.page.get_by_role("alert")).to_contain_text("do not match")
    tablet.assert_usable()
    tablet.type_in("Password", PASSWORD)
    tablet.tap("Alder River 2024")
    expect(tablet.page.locator("header")).to_contain_text("Alder River 2024")
    tablet.count(3, date="2024-07-01")
    tablet.wait_until_sent()
    assert TowerCount.objects.get(season__year=2024).date == datetime.date(2024, 7, 1)


def test_a_biologist_enrols_a_tablet_by_a_code(browsers, season, biologist):
    office = browsers.open(biologist, device="desktop")
    office.goto("/stations/alder/setup/")
    office.get_by_role("button", name="Enrol a tablet by code").click()
    expect(office.get_by_role("img", name="QR code")).to_be_visible()
    tablet = Tablet(browsers.open())
    tablet.page.goto(f"/tablet/#/enrol?code={office.locator('.secret').inner_text()}")
    tablet.tap("Enrol with code")
    expect(tablet.page.get_by_role("link", name="Tower count")).to_be_visible()


@pytest.mark.parametrize(("device", "theme"), [("tablet", "day"), ("phone", "night")])
def test_every_screen_passes_axe_and_has_48_px_targets(browsers, enter, crew, device, theme):
    entry = enter("tower_count", date=DAY, hour=3, up={"chinook": 4}, clarity=2)
    enter("tower_count", date=DAY, hour=3, up={"chinook": 5})
    tablet = Tablet.enrolled(browsers, crew, device=device)
    if theme == "night":
        tablet.tap("Night theme")
    expect(tablet.page.locator("html")).to_have_attribute("data-theme", theme)
    expect(tablet.status).to_have_text(re.compile("1 conflict"))
    screens = ["home", f"tower?date={DAY}&hour=3", "tower-grid", "queue", "device"]
    for screen in [*screens, f"record?id={entry.id}"]:
        tablet.open(screen)
        tablet.assert_usable()


def test_text_at_200_percent_fits_both_ways_up_and_the_first_fish_moves_nothing(tablet):
    page, chum = tablet.page, tablet.button("Chum Up")
    tablet.set_clock("2025-07-14T11:21:00Z")
    tablet.set_text_size(200)
    for width, height in ((390, 844), (844, 390), (820, 1180), (1180, 820)):
        page.set_viewport_size({"width": width, "height": height})
        for screen in ("home", "device", "tower-grid", "tower"):
            tablet.open(screen)
            assert page.evaluate(CUT_OFF) == [], (width, screen)
        place = tablet.hands.point(chum)
        tablet.hands.tap(place)
        expect(chum).to_have_text("Chum Up 1")
        assert tablet.hands.point(chum) == place
        expect(tablet.button("Save 03:00")).to_be_in_viewport(ratio=1)
        tablet.hands.tap(tablet.button("Undo"))


def test_the_grids_current_hour_can_be_read(tablet):
    tablet.set_clock("2025-07-14T11:21:00Z")
    tablet.open("tower-grid")
    hour = tablet.page.locator(".now th")
    expect(hour).to_have_css("color", "rgb(255, 255, 255)")
    expect(hour).to_have_css("background-color", "rgb(11, 79, 92)")
