"""Nets, surveys, wire tags and scales under raw touches and keys, and past midnight."""

import datetime

import pytest
from playwright.sync_api import expect

from fieldforms.models.setnet import NetSet, effort_hours
from fieldforms.services.entries import read_entries
from tests.support.sampler import stored
from tests.support.tablet import DAY

pytestmark = pytest.mark.one_stack
HERE = {"latitude": 56.1, "longitude": -131.05, "accuracy": 8}


def observe_as(tablet, name):
    tablet.open("home")
    tablet.page.locator(".shift").click()
    tablet.page.get_by_role("dialog").get_by_role("textbox").fill(name)
    tablet.tap("Use this name")
    tablet.sees(name)


def set_station_time(tablet, station, moment):
    local = datetime.datetime.fromisoformat(moment).replace(tzinfo=station.zone)
    tablet.set_clock(local.isoformat())


def test_a_set_stays_open_past_midnight_and_the_next_takes_the_new_observer(enrol, station, season):
    tablet = enrol(geolocation=HERE, permissions=["geolocation"])
    observe_as(tablet, "Evening crew")
    set_station_time(tablet, station, "2025-07-14T23:00")
    tablet.open("net")
    tablet.touch("Start now", times=2)
    expect(tablet.cell("End")).to_have_value("")
    tablet.touch("GPS No fix")
    tablet.is_pressed("GPS ±8 m")
    tablet.touch("Save", times=2)
    tablet.sees("net still out")
    for count, moment in enumerate(["2025-07-14T23:40", "2025-07-15T00:20"]):
        set_station_time(tablet, station, moment)
        tablet.open("marking")
        tablet.keys.type(f"80{count}m")
        tablet.saves_fish()

    observe_as(tablet, "Night crew")
    set_station_time(tablet, station, "2025-07-15T01:05")
    tablet.open("net")
    tablet.sees("2 Chinook sampled here during this set.")
    with tablet.hands.thumb_resting():
        tablet.touch("+1 Chum", times=3)
    tablet.touch("End now")
    tablet.touch("Save")
    tablet.answer("Count the sampled fish")
    tablet.sees("New net set")
    expect(tablet.cell("Crew")).to_have_value("Night crew")
    expect(tablet.cell("Date")).to_have_value("2025-07-15")
    expect(tablet.button("GPS No fix")).to_be_visible()
    tablet.wait_until_sent()
    (net,) = (entry.values for entry in read_entries(NetSet.form, NetSet.counting(season)))
    assert (net["date"], net["crew"], net["latitude"]) == (DAY, "Evening crew", 56.1)
    assert (net["catch"], effort_hours(net, season)) == ({"chinook": 2, "chum": 3}, 2.0)


def test_enter_walks_through_a_form_and_saves_only_from_its_button(enrol, season):
    tablet = enrol()
    tablet.open("survey")
    tablet.touch("Foot")
    tablet.touch("Foot")
    tablet.is_pressed("Foot")
    tablet.hands.tap(tablet.page.get_by_label("Live (fish)"))
    tablet.keys.type("40\n3\n\n11\n")
    tablet.sees("11 is not between")
    tablet.keys.type("8\n\n")
    expect(tablet.button("Save")).to_be_focused()
    tablet.keys.send("815\n")
    tablet.sees("None yet")
    tablet.set_clock("2025-07-16T18:00:00Z")
    tablet.answer("Keep Mon, Jul 14")
    tablet.button("Save").focus()
    tablet.keys.type("\n")
    tablet.sees("43 Chinook")
    expect(tablet.cell("Date")).to_have_value("2025-07-16")

    tablet.open("cwt-heads")
    tablet.keys.send("433110\n")
    tablet.hands.tap(tablet.cell("Cinch number"))
    tablet.keys.send("433111\n")
    tablet.submit({})
    tablet.reopen("Cinch 433111")
    tablet.keys.send("433112\n")
    tablet.answer("Cancel")
    expect(tablet.cell("Cinch number")).to_have_value("433111")
    tablet.wait_until_sent()
    assert stored(season, "survey", "method", "live", "dead", "rating") == [("foot", 40, 3, 8)]


def test_enter_passes_over_scales_that_are_read_and_replacing_an_age_asks(enrol, enter, season):
    scales = [("1", 1, None), ("1", 2, "1.2"), ("1", 3, None), ("2", 1, "1.4"), ("3", 1, None)]
    for card, column, age in scales:
        enter("fish", date=DAY, species="chinook", card=card, column=column, age=age)
    tablet = enrol()
    tablet.open("scales")
    tablet.keys.type("13\n11\n22\n")
    tablet.sees("5 of 5 fish read")
    tablet.open("scales?card=|chinook|2")
    for typed, answer in [("15", "Cancel"), ("23", "Replace")]:
        expect(tablet.cell("Column 1 age")).to_have_value("1.4")
        tablet.cell("Column 1 age").focus()
        tablet.keys.type(f"{typed}\n")
        tablet.answer(answer)
    expect(tablet.cell("Column 1 age")).to_have_value("2.3")
    tablet.wait_until_sent()
    assert [age for (age,) in stored(season, "fish", "age")] == ["1.3", "1.2", "1.1", "2.3", "2.2"]


def test_survey_and_boat_tallies_count_every_finger_and_survive_a_reload(enrol, season):
    tablet = enrol(geolocation=HERE, permissions=["geolocation"])
    hands, button = tablet.hands, tablet.button
    tablet.open("survey-tally")
    with hands.thumb_resting():
        tablet.touch("Chinook Live", times=3)
        hands.overlap(button("+100 Chinook live"), button("Chum Dead"), button("+10 Chum live"))
    hands.tap(button("Chinook Dead"), slide=(20, 0))
    tablet.touch("+100 Chum dead")
    tablet.touch("GPS No fix")
    tablet.is_pressed("GPS ±8 m")
    tablet.reload()
    tablet.touch("Undo")
    tablet.touch("Finish", times=2)
    tablet.fill({"B. Survey": 9})
    tablet.answer("Done")
    tablet.sees("Saved here on this day: Chinook, Chum.")

    tablet.touch("Chum Live")
    tablet.touch("Finish")
    tablet.answer("Done")
    expect(button("Chum Live 0")).to_be_visible()

    tablet.open("boat")
    with hands.thumb_resting():
        tablet.touch("+5 live", times=3)
    hands.overlap(button("+1 live"), button("+1 dead"))
    tablet.touch("Save mile 1", times=2)
    expect(button("Save mile 2")).to_be_visible()
    tablet.wait_until_sent()
    names = ("species", "survey_number", "live", "dead", "rating", "latitude")
    assert stored(season, "survey", *names) == [
        ("chinook", 1, 103, 1, 9, 56.1),
        ("chum", 1, 10, 1, 9, 56.1),
        ("chum", 2, 1, 0, None, None),
    ]
    assert stored(season, "boat_section", "mile", "live", "dead") == [(1, 16, 1)]
