"""The dashboard in Chromium, against a real server and worker."""

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.tablet import Tablet

HOME = "/stations/alder/2025/"


def test_a_crews_count_moves_the_managers_open_dashboard(
    browsers, crew, manager, count_day, configure
):
    configure(goals="chinook:100-145")
    count_day("2025-07-01", [2] * 23)
    office = browsers.open(manager, device="phone", timezone_id="Pacific/Auckland")
    office.goto(HOME)
    expect(office.locator("[data-total]")).to_have_text("144")
    expect(office.locator(".chart svg")).to_have_count(3)
    office.evaluate("window.neverReloaded = true")

    Tablet.enrolled(browsers, crew).count(23, chinook=4, date="2025-07-01")

    expect(office.locator("[data-total]")).to_have_text("150")
    expect(office.locator(".chart-cumulative svg")).to_contain_text("150")
    expect(office.get_by_text("Above the goal range")).to_be_visible()
    assert office.evaluate("window.neverReloaded")
    assert office.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert_accessible(office)


def test_a_biologist_opens_a_bar_and_overrides_its_day(browsers, biologist, count_day):
    count_day("2025-07-01", [2] * 24)
    page = browsers.open(biologist, device="desktop", timezone_id="America/Adak")
    page.goto(HOME)
    page.locator(".chart-daily .mark-rect path").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Jul 1, 2025")
    page.get_by_text("Override this day").click()
    page.get_by_label("Method").select_option("value")
    page.get_by_label("Estimate (fish)").fill("120")
    page.get_by_label("Reason").fill("A panel came adrift")
    page.get_by_role("button", name="Save the override").click()
    expect(page.get_by_text("The tower's counts alone give 144.0")).to_be_visible()
    assert_accessible(page)

    browsers.allow_errors("net::ERR_")
    page.context.set_offline(True)
    expect(page.get_by_text("lost touch with the server")).to_be_visible()
