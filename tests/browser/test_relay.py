"""From a camp with only a satellite messenger to the dashboard, in Chromium."""

import io

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from estimation.engine.results import Results
from estimation.topics.passage.analysis import ANALYSIS
from estimation.topics.passage.tables import DAILY
from fieldforms.models import Conflict, Season, Source, Version
from fieldforms.models.counts import TowerCount
from tests.support.browser import assert_accessible
from tests.support.installation import wait_for
from tests.support.tablet import DAY, NO_SIGNAL, Tablet

pytestmark = pytest.mark.one_stack


def daily_rows():
    def current():
        results = Results(Season.objects.get())
        return not results.is_stale(ANALYSIS) and results.rows(DAILY)

    return wait_for(current, "the estimates")


def digest_figures(user):
    """The digest's lines that speak of Chinook, which do not change with the age of the data."""
    call_command("digest", user.username, stdout=(out := io.StringIO()))
    return [line for line in out.getvalue().splitlines() if "Chinook" in line]


def test_a_day_sent_as_a_message_gives_the_numbers_of_its_sync(
    browsers, server, season, crew, biologist
):
    browsers.allow_errors(*NO_SIGNAL)
    tablet = Tablet.enrolled(browsers, crew, device="phone", permissions=["clipboard-read"])
    tablet.wait_until_offline_ready()
    server.stop()
    tablet.queue_many(24, first_day=DAY)
    expect(tablet.status).to_contain_text("24 unsent")
    tablet.count(3, chinook=2)
    tablet.open("home")
    tablet.page.get_by_role("link", name="Text or radio").click()
    expect(tablet.page.get_by_text("Holds 24 tower counts.")).to_be_visible()
    tablet.assert_usable()
    tablet.tap("Copy")
    expect(tablet.page.get_by_text("Copied")).to_be_visible()
    message = tablet.page.evaluate("navigator.clipboard.readText()")
    tablet.tap("Read aloud")
    expect(tablet.page.locator(".groups b")).to_have_text(message.split()[3:])
    tablet.tap("Done")
    tablet.tap("Mark as sent")
    expect(tablet.page.locator("summary")).to_contain_text("Sent")
    tablet.page.context.set_offline(True)

    server.start()
    office = browsers.open(biologist, device="desktop")
    office.goto("/stations/alder/2025/messages/")
    office.get_by_label("Messages").fill(message[:-1])
    office.get_by_role("button", name="Show the counts").click()
    expect(office.get_by_role("alert")).to_contain_text(f"Group {len(message.split()) - 3} of")
    office.get_by_label("Messages").fill(f"{message}\nView the location: https://example.org/a1")
    office.get_by_role("button", name="Show the counts").click()
    expect(office.get_by_role("row")).to_have_count(26)
    assert_accessible(office)
    assert not TowerCount.objects.exists()
    office.get_by_role("button", name="Store as relayed").click()
    expect(office.get_by_role("status")).to_have_text("Stored, and labelled as relayed.")

    relayed = daily_rows()
    # Hour n has n % 7 Chinook in its 20 minutes, and the crew tapped in two more.
    assert (relayed[0]["estimate"], relayed[0]["variance"] > 0) == (3 * (66 + 2), True)
    office.goto("/stations/alder/2025/")
    expect(office.get_by_role("heading", name="Relayed from camp")).to_be_visible()
    day = office.get_by_role("region", name="Daily estimates").get_by_role("row").last
    expect(day).to_contain_text(f"{relayed[0]['se']:.1f}")
    shown, mailed = day.inner_text(), digest_figures(biologist)
    assert any("204" in line for line in mailed)

    tablet.page.context.set_offline(False)
    tablet.sync()
    tablet.wait_until_sent()
    assert daily_rows() == relayed
    made_by = Version.objects.filter(
        number=1, record_id__in=TowerCount.counting(season).values("pk")
    )
    assert [version.source for version in made_by] == [Source.TABLET] * 24
    assert not Conflict.objects.exists()
    office.reload()
    expect(office.get_by_role("heading", name="Relayed from camp")).to_be_hidden()
    assert (day.inner_text(), digest_figures(biologist)) == (shown, mailed)
