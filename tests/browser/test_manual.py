"""The manual on a phone, on paper, and on a tablet with no signal."""

import re

import pytest
from playwright.sync_api import expect

from fieldforms.manual import places
from tests.support.browser import assert_accessible
from tests.support.tablet import NO_SIGNAL

pytestmark = pytest.mark.one_stack

SCREEN_NAMES = """async () => {
  const base = document.querySelector("script[type=module]").src;
  const files = document.documentElement.dataset.screens.split(" ");
  const modules = await Promise.all(files.map((file) => import(new URL(file, base))));
  return modules.flatMap((module) => module.default).map((screen) => screen.name);
}"""


def test_a_manager_finds_an_answer_on_a_phone_and_the_wall_sheet_is_one_page(
    browsers, season, manager
):
    page = browsers.open(manager, device="phone")
    page.goto("/")
    page.get_by_role("link", name="Help").click()
    expect(page.get_by_role("heading", name="All your rivers")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    assert_accessible(page)

    page.get_by_role("searchbox").fill("clicker")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Counting with a clicker").click()
    page.get_by_role("link", name="One sheet for the tower wall").click()
    expect(page.get_by_role("heading", name="The sync status")).to_be_visible()
    for paper in ("Letter", "A4"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1, paper


def test_the_tablet_has_its_guide_with_no_signal(tablet, browsers):
    page = tablet.page
    assert set(page.evaluate(SCREEN_NAMES)) - {"guide"} == set(places.SCREENS)
    browsers.allow_errors(*NO_SIGNAL)
    tablet.wait_until_offline_ready()
    page.context.set_offline(True)
    page.reload()

    tablet.open("tower?date=2025-07-14&hour=3")
    tablet.tap("Chinook Up", 2)
    page.get_by_role("link", name="Guide to this screen").click()
    expect(page.get_by_role("heading", name="Counting from the tower")).to_be_in_viewport()
    expect(page.locator("main img")).to_have_count(0)
    assert_accessible(page)
    tablet.tap("Back")
    expect(tablet.button("Chinook Up")).to_contain_text("2")

    tablet.open("home")
    page.get_by_role("link", name="Guide", exact=True).click()
    page.get_by_role("navigation", name="Guides").get_by_text("Sampling on the tablet").click()
    page.get_by_role("article").get_by_role("link", name="photos", exact=True).click()
    expect(page.get_by_role("heading", name="Photos", exact=True)).to_be_in_viewport()
