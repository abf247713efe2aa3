import re

from playwright.sync_api import expect

from tests.support.browser import assert_accessible


def fits(page):
    assert_accessible(page)
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_biologist_prints_the_update_and_makes_the_station_public(
    browsers, biologist, count_day, enter
):
    for day in range(1, 10):
        count_day(f"2025-07-0{day}", [day % 4] * 24)
    enter("cwt_head", cinch="7", date="2025-07-03", species="chinook")
    page = browsers.open(biologist, device="phone")
    page.goto("/stations/alder/2025/")
    expect(page.locator("[data-total]")).to_have_text("936")
    page.get_by_role("link", name="Daily update").click()
    expect(page.locator(".paper")).to_contain_text("936 Chinook")
    assert page.locator(".paper img").evaluate("image => image.decode().then(() => true)")
    assert fits(page)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == 1

    page.goto("/stations/alder/2025/labs/")
    expect(page.get_by_role("link", name="Mend")).to_have_count(4)
    assert fits(page)

    page.get_by_role("link", name="Public page").click()
    page.get_by_label("Show this station's daily results to anyone").check()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_have_text("The public page is on.")
    assert fits(page)
    page.context.clear_cookies()
    page.goto("/public/alder/")
    expect(page.locator("main")).to_contain_text("At least 936 fish")
    assert fits(page)
