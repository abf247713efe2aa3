"""From an empty installation to a working river, in Chromium and with no command line."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import Browsers, assert_accessible

pytestmark = pytest.mark.one_stack
# Invented: 2 fish in each 10-minute count, so 288 a day.
SHEET = "Day,Shift,1,2,3,4,5,6,7,8\n" + "".join(
    f"2025-07-{day},{shift},2,2,2,2,2,2,2,2\n" for day in (14, 15) for shift in (1, 2, 3)
)


@pytest.fixture
def browsers(chromium, chromium_options, installation):
    opened = Browsers(chromium, chromium_options, installation.start().url)
    yield opened
    opened.close()
    assert not opened.errors


def describe_the_station(page):
    page.get_by_label("Name", exact=True).fill("Cedar Creek")
    page.get_by_label("First season").fill("2025")
    expect(page.get_by_label("Counting period")).to_be_hidden()
    page.get_by_label("Counting tower").check()
    page.get_by_label("Counting period").fill("10")
    page.get_by_role("combobox", name="Main species").select_option("Sockeye")
    page.get_by_label("A species that is not listed").fill("Arctic char")
    page.keyboard.press("Enter")
    expect(page.get_by_role("combobox", name="And", exact=True)).to_have_count(2)
    page.get_by_label("At least").fill("500")
    page.get_by_label("At most").fill("900")
    assert_accessible(page)
    page.get_by_role("button", name="Create station").click()


def enrol_a_tablet(page, browsers):
    office = page.context.new_page()
    office.goto(page.get_by_role("link", name="Tablets").get_attribute("href"))
    office.get_by_role("button", name="Enrol a tablet by code").click()
    code = office.locator(".secret").inner_text()
    office.close()
    tablet = browsers.open()
    tablet.goto("/tablet/")
    tablet.get_by_label("Code from your biologist").fill(code)
    tablet.get_by_role("button", name="Enrol with code").click()
    expect(tablet.get_by_role("navigation", name="Forms")).to_contain_text("Tower")


def test_an_empty_installation_becomes_a_river_with_a_season_and_a_tablet(browsers, installation):
    page = browsers.open(device="desktop")
    page.goto(re.search(r"/welcome/\S+", installation.output)[0])
    page.get_by_label("Username").fill("admin")
    for box in page.locator("input[type=password]").all():
        box.fill("gravel-bar-eddy-7")
    page.get_by_role("button", name="Create account").click()
    describe_the_station(page)

    done = page.locator(".next-steps .done")
    expect(done).to_have_count(2)
    expect(done.last).to_contain_text("Sockeye, Arctic char. The goal for Sockeye is 500 to 900")
    assert_accessible(page)
    enrol_a_tablet(page, browsers)
    page.bring_to_front()
    expect(done.last).to_contain_text("Enrol a tablet")

    page.get_by_role("link", name="Import files").click()
    assert_accessible(page)
    page.get_by_role("link", name="Tower sheets").click()
    sheet = {"name": "reds.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    page.get_by_label("Sockeye counts").set_input_files(sheet)
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_role("button", name="Undo this import")).to_be_visible()

    page.get_by_role("link", name="Dashboard", exact=True).click()
    expect(page.locator("[data-total]")).to_have_text("576")
    expect(page.get_by_text("Next steps")).to_be_hidden()
