import pytest
from playwright.sync_api import expect

from estimation import engine
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from tests.support.tablet import Tablet

pytestmark = pytest.mark.one_stack


def test_progress_shows_with_a_signal_and_without(browsers, season, crew, enter):
    change_protocol(season=season, actor=COMMAND_LINE, settings={"expected_run": 7000})
    for event, tag in (("marking", "7"), ("marking", "007"), ("marking", "8"), ("recovery", "7")):
        enter("fish", date="2025-07-01", species="chinook", event=event, tag=tag, card="1")
    engine.recompute(season.pk)
    tablet = Tablet.enrolled(browsers, crew)
    tablet.open("objectives")
    expect(tablet.page.get_by_text("Objective ±6%")).to_be_visible()
    tablet.open("home")
    tablet.page.route("**/api/**", lambda route: route.fulfill(status=200, body="No signal"))
    tablet.page.get_by_role("link", name="Objectives").tap()
    expect(tablet.page.locator(".objective")).to_contain_text(["2 of 416", "2 of 636", "1 of 636"])
    expect(tablet.page.get_by_text("Objective ±6%")).to_be_visible()


def test_the_crew_sees_a_week_in_which_sampling_fell_behind(browsers, season, crew, enter):
    settings = {"composition_strata": "weeks", "expected_run": 4160}
    change_protocol(season=season, actor=COMMAND_LINE, settings=settings)
    for hour in range(16):
        enter(
            "tower_count", date="2025-07-01", hour=hour, net={"chinook": 1}, clarity=1, site="tower"
        )
    enter("fish", date="2025-07-01", species="chinook", card="1")
    engine.recompute(season.pk)
    tablet = Tablet.enrolled(browsers, crew)
    tablet.open("objectives")
    week = tablet.page.locator(".objective", has_text="Week 27")
    expect(week).to_contain_text("1 of 7")
    expect(week).to_contain_text("Behind by 6: 72 fish passed")
