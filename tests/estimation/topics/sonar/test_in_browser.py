from playwright.sync_api import expect

from fieldforms.models import SiteKind
from fieldforms.services.stations import create_site
from tests.support.browser import assert_accessible


def test_a_biologist_rules_out_a_day_that_sonar_had_filled(
    browsers, station, biologist, enter, count_day
):
    create_site(station=station, kind=SiteKind.SONAR_BANK, code="left")
    count_day("2025-07-01", [1, 2])
    for hour in range(4):
        enter("sonar_recording", date="2025-07-01", time=f"{hour}:00", targets="700 520")
    page = browsers.open(biologist, device="phone")
    page.goto("/stations/alder/2025/sonar/")
    filled = page.locator(".facts dd").first
    expect(filled).to_contain_text("1 day")
    expect(page.locator(".chart svg")).to_have_count(2)

    page.get_by_text("Rule sonar out").click()
    page.get_by_label("First day").fill("2025-07-01")
    page.get_by_label("Last day").fill("2025-07-01")
    page.get_by_label("Reason").fill("Silt on the lens")
    page.get_by_role("button", name="Rule out these days").click()
    expect(filled).to_contain_text("0 days")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert_accessible(page)
