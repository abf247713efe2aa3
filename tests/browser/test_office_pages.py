"""Set-up, record and review pages, in Chromium."""

import pytest
from playwright.sync_api import expect

from fieldforms.models.asl import Fish
from tests.support.browser import assert_accessible

pytestmark = pytest.mark.one_stack
SEASON = "/stations/alder/2025/"


def test_a_biologist_mends_accepts_settles_and_signs(browsers, biologist, enter):
    enter("fish", date="2025-07-14", species="chinook", length=470, age="1.3")
    enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4}, clarity=5)
    enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 9})
    page = browsers.open(biologist, device="phone")
    page.goto(SEASON)
    page.get_by_role("link", name="Review", exact=True).click()
    assert_accessible(page)

    page.get_by_role("button", name="Tick all").click()
    page.get_by_label("Accept: 470 mm").uncheck()
    page.get_by_label("Why the ticked values stand").fill("Seen in the shallows")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Accepted 1 flag.")).to_be_visible()
    assert Fish.objects.get().length == 470
    page.get_by_role("button", name="Change to 740").click()
    expect(page.get_by_text("No open flags")).to_be_visible()

    page.get_by_role("link", name="1 conflict").click()
    assert_accessible(page)
    page.get_by_role("button", name="Use the later").click()
    page.get_by_role("link", name="Sign-off").click()
    page.get_by_role("button", name="Tick days with no flags").click()
    page.get_by_role("button", name="Sign off ticked days").click()
    expect(page.get_by_text("1 of 1 day signed")).to_be_visible()


def test_office_pages_fit_a_phone_and_pass_axe(browsers, biologist, enter):
    fish = enter("fish", date="2025-07-14", species="chinook", length=740, comment="x" * 300)
    page = browsers.open(biologist, device="phone")
    pages = (
        "settings/",
        "records/",
        "records/fish/",
        f"records/fish/{fish.id}/",
        "review/days/2025-07-14/",
    )
    for path in (*(SEASON + each for each in pages), "/stations/alder/setup/", "/account/"):
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
        assert_accessible(page)


def test_the_api_documentation_draws_itself(browsers, manager):
    page = browsers.open(manager, device="desktop")
    page.goto("/api/v1/docs/")
    expect(page.get_by_role("heading", name="tower-counts")).to_be_visible()
