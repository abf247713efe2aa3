"""The fish screen under boards, readers, slipping fingers and the passing of days."""

import pytest
from playwright.sync_api import expect

from fieldforms.services.review import open_flags
from tests.support.sampler import stored
from tests.support.tablet import NO_SIGNAL

pytestmark = pytest.mark.one_stack
PIT = "3DD.003BC1F2A4"


def test_readings_replace_their_fields_in_any_order_and_never_save(enrol, tagged, season):
    tablet = enrol()
    tablet.open("marking")
    tablet.touch("Female", times=2)
    tablet.keys.send("815\n")
    tablet.keys.send(f"{PIT}\n\n")
    tablet.keys.send("0820.0 mm\t")
    tablet.is_pressed("Female")
    tablet.saves_fish()

    expect(tablet.cell("Tag number")).to_have_value("")
    tablet.keys.send("700\n")
    tablet.touch("Save fish")
    tablet.sees("Its tag has not been scanned.")
    tablet.keys.send("985 121012345678\n")
    tablet.keys.send("\n")
    expect(tablet.page.locator(".sex.wanted")).to_be_visible()
    tablet.keys.type("m\n")
    expect(tablet.button("Save fish")).to_be_disabled()

    tablet.touch("Use A-0099")
    tablet.keys.type("f791\b0\n")
    expect(tablet.cell("Tag number")).to_have_value("A-0100")
    tablet.keys.send("ERR\n")
    tablet.sees("“ERR” was not read")

    tablet.open("recovery")
    tablet.touch("Tag Absent")
    tablet.keys.send("822\n")
    tablet.keys.send(PIT[:6].lower())
    tablet.touch("Female")
    tablet.keys.send(f"{PIT[6:].lower()}\n", pause=0)
    tablet.sees(f"Tag {PIT} was applied")
    tablet.saves_fish()
    tablet.wait_until_sent()
    assert stored(season, "fish", "sex", "length", "tag")[1:] == [
        ("female", 820, PIT),
        ("male", 700, "985 121012345678"),
        ("female", 790, "A-0099"),
        ("female", 822, PIT),
    ]


def test_a_fish_without_its_sex_warns_once_and_is_flagged(enrol, season):
    tablet = enrol()
    tablet.open("sample")
    with tablet.hands.thumb_resting():
        tablet.hands.overlap(tablet.digit("8"), tablet.digit("1"), lift_backwards=True)
        tablet.hands.tap(tablet.digit("1"), slide=(20, 0))
    tablet.touch("Male")
    tablet.touch("Leave Sex blank")
    tablet.touch("Save fish", times=2)
    tablet.sees("This fish has no sex.")
    tablet.saves_fish("Save anyway")
    tablet.wait_until_sent()
    assert stored(season, "fish", "sex", "length") == [(None, 811)]
    assert [flag.message for flag in open_flags(season)] == ["This fish has no sex."]


def test_an_emptied_draft_is_none_and_one_from_another_day_asks(enrol, season):
    tablet = enrol()
    tablet.open("sample")
    tablet.hands.tap(tablet.digit("7"))
    tablet.touch("Erase")
    tablet.open("home")
    expect(tablet.page.get_by_text("Not saved")).to_have_count(0)

    tablet.set_clock("2025-07-16T18:00:00Z")
    tablet.open("sample")
    tablet.keys.type("700m\n")
    tablet.sees("Wed, Jul 16: 1 fish")
    tablet.keys.type("710m")
    tablet.set_clock("2025-07-17T18:00:00Z")
    tablet.reload()
    tablet.answer("Keep Wed, Jul 16")
    tablet.saves_fish()
    tablet.keys.type("720m")
    tablet.set_clock("2025-07-18T18:00:00Z")
    tablet.answer("Today, Fri, Jul 18")
    tablet.saves_fish()
    tablet.wait_until_sent()
    days = [(length, date.day) for length, date in stored(season, "fish", "length", "date")]
    assert days == [(700, 16), (710, 16), (720, 18)]


def test_any_fish_is_found_offline_and_a_reading_asks_before_it_replaces(
    enrol, tagged, enter, browsers, season
):
    browsers.allow_errors(*NO_SIGNAL)
    enter("fish", date="2025-06-20", species="chum", length=600, cinch="433110", fish_number=9)
    tablet = enrol()
    tablet.page.context.set_offline(True)
    tablet.open("find-fish")
    rows = tablet.page.locator("a.row b")
    chinook, chum = "#41 Chinook, female, 815 mm", "#9 Chum, 600 mm"
    searches = {"433110": [chum], "9": [chum, chinook], "9/9": [chinook], "77": [], "98": [chinook]}
    for sought, found in searches.items():
        tablet.keys.send(f"{sought}\n")
        assert sorted(rows.all_inner_texts()) == sorted(found)

    tablet.hands.tap(rows)
    expect(tablet.button("Void")).to_be_visible()
    tablet.keys.send("640\n")
    tablet.answer("Cancel")
    expect(tablet.cell("Length (mm)")).to_have_value("815")
    tablet.keys.send("851\n")
    tablet.answer("Replace")
    expect(tablet.cell("Length (mm)")).to_have_value("851")
    tablet.touch("Save changes")
    tablet.sees("1 fish found#41 Chinook, female, 851 mm")


def test_another_screen_samples_one_fish_of_its_species_and_gets_the_crew_back(enrol, season):
    tablet = enrol()
    tablet.open("sample?species=chum&back=%23%2Ffind-fish%3Fq%3D1")
    tablet.keys.type("600f\n")
    tablet.sees("#1 Chum, female, 600 mm")
    expect(tablet.page.get_by_role("heading", name="Find a fish")).to_be_visible()
    tablet.open("sample")
    tablet.is_pressed("Chinook")


HOLD_FIXES = """() => {
  const ask = navigator.geolocation.getCurrentPosition.bind(navigator.geolocation);
  navigator.geolocation.getCurrentPosition = (...call) => (window.letFixCome = () => ask(...call));
}"""


def test_a_fix_goes_to_its_own_fish_and_no_save_waits_for_it(enrol, season):
    here = {"latitude": 64.7971234, "longitude": -147.198765, "accuracy": 4.2}
    tablet = enrol(geolocation=here, permissions=["geolocation"])
    tablet.open("sample")
    tablet.touch("GPS No fix")
    tablet.is_pressed("GPS ±5 m")
    tablet.keys.type("700m\n")
    expect(tablet.button("GPS No fix")).to_be_visible()

    tablet.page.evaluate(HOLD_FIXES)
    tablet.page.context.set_geolocation(here | {"latitude": 64.8})
    tablet.touch("GPS No fix")
    tablet.keys.type("710m\n")
    tablet.sees("2 fish")
    tablet.keys.type("720m")
    tablet.page.evaluate("letFixCome()")
    expect(tablet.page.get_by_text("GPS added")).to_be_visible()
    tablet.saves_fish()

    tablet.keys.type("730")
    tablet.touch("GPS No fix")
    tablet.touch("Clear")
    tablet.page.evaluate("letFixCome()")
    tablet.keys.type("740m\n")
    tablet.sees("4 fish")
    tablet.wait_until_sent()
    assert stored(season, "fish", "length", "latitude", "longitude", "gps_accuracy") == [
        (700, 64.797123, -147.198765, 5),
        (710, 64.8, -147.198765, 5),
        (720, None, None, None),
        (740, None, None, None),
    ]
