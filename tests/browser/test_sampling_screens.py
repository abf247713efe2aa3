"""The tablet's screens for sonar, nets, fish, wire tags, surveys and scales."""

import re

import pytest
from playwright.sync_api import expect

from fieldforms.models import SiteKind
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import CwtHead
from fieldforms.services import stations
from tests.support.sampler import Sampler, stored
from tests.support.tablet import DAY, NO_SIGNAL

pytestmark = pytest.mark.one_stack
CLIPPED = """() => [...document.querySelectorAll("main, main button, main .button, main .box")]
  .filter((each) => each.checkVisibility() && each.scrollWidth > each.clientWidth + 2)
  .map((each) => each.textContent.slice(0, 40))"""


def test_with_the_server_stopped_every_form_saves_and_edits_and_all_arrive_once(
    enrol, browsers, server, season
):
    browsers.allow_errors(*NO_SIGNAL)
    tablet = enrol()
    tablet.wait_until_offline_ready()
    server.stop()
    tablet.page.reload()

    tablet.open(f"sonar?site=right&date={DAY}&hour=3")
    tablet.tap("Large Up", 2)
    tablet.tap("Small Down")
    tablet.save()
    tablet.open(f"sonar-grid?site=right&date={DAY}")
    tablet.type_in("03:00 Large up", "5")

    tablet.open("net")
    tablet.fill({"Start": "09:40", "End": "15:47", "Catch, Chum": 6})
    tablet.tap("+1 Chinook")
    tablet.reload()
    expect(tablet.page.locator(".figures")).to_contain_text("7 minEffort6.00 hChinook CPUE0.17 /h")
    tablet.submit({})
    tablet.reopen("7 fish")
    tablet.submit({"Other delays": 30})

    for event, length in [("marking", 810), ("recovery", 820), ("sample", 830)]:
        tablet.open(event)
        tablet.fish(length, "Male")
        tablet.reopen(f"{length} mm")
        tablet.tap("Female")
        tablet.save_fish("Save changes")

    tablet.open("cwt")
    tablet.submit({"Sample number": "06930001"})
    tablet.reopen("1 examined")
    tablet.submit({"Sample number": "06930002"})
    tablet.open("cwt-heads")
    tablet.submit({"Cinch number": "433110"})
    tablet.reopen("awaiting the lab")
    tablet.tap("Tag read")
    tablet.submit({"Tag code": "04-38-03"})
    tablet.open("cwt-releases")
    tablet.submit({"Tag code": "04-38-03", "Brood year": 2019})
    tablet.reopen("043803")
    tablet.submit({"Released with valid": "10,316"})
    tablet.open("cwt-summaries")
    years = {"Brood year": 1992, "Age class": "13", "Year examined": 1997}
    tablet.submit(years | {"Number examined": 400, "Adipose clips": 12, "Number sacrificed": 9})
    tablet.reopen("age 1.3")
    tablet.submit({"Valid tags, fall": 8})

    tablet.open("survey")
    tablet.tap("+10 live", 2)
    tablet.submit({"B. Survey": 8})
    tablet.reopen("20 Chinook")
    tablet.submit({"Dead": 3})

    tablet.open("boat")
    for name in ("+50 live", "+5 live", "+1 dead", "+10 live", "Undo"):
        tablet.tap(name)
    tablet.reload()
    tablet.tap("Save mile 1")
    tablet.tap("Save mile 2: no fish")
    expect(tablet.button("Save mile 3")).to_be_visible()
    tablet.tap("Mile 1 56")
    tablet.tap("+1 live")
    tablet.tap("Save mile 1")
    expect(tablet.button("Mile 1 57")).to_be_visible()

    tablet.open("scales?card=net|chinook|1")
    tablet.type_in("Column 1 age", "14")
    tablet.sees("1 of 3 fish read")

    server.start()
    tablet.sync()
    tablet.wait_until_sent()
    expected = {
        ("sonar_count", "site__code", "up", "down", "small_down"): [("right", 5, 0, 1)],
        ("net_set", "catch", "delay_minutes"): [({"chinook": 1, "chum": 6}, 30)],
        ("fish", "event", "site__code", "sex", "length", "age"): [
            ("marking", "net", "female", 810, "1.4"),
            ("recovery", "creek", "female", 820, None),
            ("sample", "creek", "female", 830, None),
        ],
        ("cwt_sample", "sample_number", "stream_code", "examined"): [("06930002", "101-net", 1)],
        ("cwt_head", "cinch", "tag_status", "tag_code"): [("433110", "1", "043803")],
        ("cwt_release", "tag_code", "tagged"): [("043803", 10316)],
        ("cwt_summary", "age", "examined", "valid_fall"): [("1.3", 400, 8)],
        ("survey", "survey_number", "live", "dead", "rating"): [(1, 20, 3, 8)],
        ("boat_section", "mile", "live", "dead"): [(1, 56, 1), (2, 0, 0)],
    }
    assert {query: sorted(stored(season, *query)) for query in expected} == expected


def test_a_routine_fish_takes_its_length_and_two_taps_and_its_numbers_advance(
    enrol, tagged, season
):
    tablet = enrol()
    tablet.open("marking")
    tablet.page.evaluate("() => { window.taps = 0; addEventListener('click', () => taps++) }")
    tablet.fish(805, "Female")
    assert tablet.page.evaluate("taps") == len("805") + 2
    tablet.fish(760, "Male", "Injured")
    tablet.fish(900, "Male", "Scales Taken")
    tablet.key_in(64)
    tablet.tap("More")
    tablet.cell("Comment").fill("Net marks")
    tablet.reload()
    expect(tablet.cell("Length (mm)")).to_have_value("64")
    tablet.tap("More")
    expect(tablet.cell("Comment")).to_have_value("Net marks")
    tablet.tap("Done")
    tablet.fish(645, "Male")
    tablet.open("recovery")
    tablet.fish(700, "Male", "Spawning")
    tablet.open("net")
    tablet.fill({"Start": "09:00"})
    tablet.tap("Use 4")
    expect(tablet.cell("Catch, Chinook")).to_have_value("4")
    tablet.wait_until_sent()

    numbers = ("fish_number", "tag", "card", "column", "age_error", "axillary_clip", "sea_lice")
    assert stored(season, "fish", *numbers)[1:] == [
        (42, "A-0099", "009", 10, None, True, False),
        (None, None, "010", 1, None, False, False),
        (43, "A-0100", "010", 2, "5", True, False),
        (44, "A-0101", "010", 3, None, True, False),
        (1, None, "001", 1, None, False, None),
    ]
    assert not Fish.objects.exclude(fin_clip=None).exists()


def test_a_small_clipped_fish_asks_for_its_head_and_the_heads_record_follows_it(
    enrol, tagged, season
):
    tablet = enrol()
    prompt = tablet.page.get_by_text("Take the head.")
    tablet.open("marking")
    tablet.tap("Adipose fin Present")
    tablet.key_in(705)
    tablet.sees("over 700 mm and not spawned out: release it")
    expect(prompt).to_have_count(0)
    tablet.tap("Male")
    tablet.save_fish()

    tablet.key_in(700)
    tablet.tap("Adipose fin Present")
    expect(prompt).to_be_visible()
    expect(tablet.button("Save without head")).to_be_enabled()
    tablet.tap("Type it")
    tablet.fish(433110, "Male")

    tablet.open("recovery")
    tablet.key_in(950)
    tablet.tap("Adipose fin Present")
    tablet.tap("Spawned out")
    tablet.tap("Cinch 433111")
    tablet.tap("Female")
    tablet.save_fish()
    tablet.reopen("cinch 433111")
    tablet.key_in(905)
    tablet.save_fish("Save changes")
    tablet.wait_until_sent()
    assert stored(season, "cwt_head", "cinch", "length") == [("433110", 700), ("433111", 905)]
    assert stored(season, "fish", "tag", "cinch", "fate")[1:3] == [
        ("A-0099", None, None),
        (None, "433110", "sacrificed"),
    ]

    tablet.reopen("cinch 433111")
    tablet.tap("Void")
    tablet.page.get_by_role("dialog").get_by_role("button", name="Void").click()
    expect(tablet.button("Save fish")).to_be_visible()
    tablet.open("cwt")
    tablet.submit({"Sample number": "06930001"})
    tablet.wait_until_sent()
    assert stored(season, "cwt_sample", "examined", "clipped", "heads") == [(2, 2, 1)]
    assert CwtHead.counting(season).get().sample_number == "06930001"


def test_offline_a_recapture_shows_its_first_capture_and_warnings_do_not_block(
    enrol, tagged, browsers, season
):
    browsers.allow_errors(*NO_SIGNAL)
    stations.create_site(station=season.station, code="fork", kind=SiteKind.TRIBUTARY)
    tablet = enrol()
    tablet.page.context.set_offline(True)
    tablet.open("recovery")
    tablet.key_in(470)
    tablet.tap("Female")
    tablet.tap("Use 740")
    tablet.tap("Pick one")
    tablet.page.get_by_role("dialog").get_by_role("button", name="Creek").click()
    tablet.tap("Done")
    expect(tablet.page.get_by_text("no site yet")).to_have_count(0)
    tablet.tap("Tag Absent")
    tablet.key_in(9)
    tablet.sees("Tag A-9 is not on any fish marked this season.")
    tablet.key_in(8)
    tablet.sees("Tag A-0098 was applied Sat, Jul 12 at Net, 2 days before: Chinook, female, 815 mm")
    tablet.tap("Male")
    tablet.sees("was female when marked on 2025-07-12, but is male here")
    tablet.save_fish("Save anyway")

    for hour, fish in [(1, "2"), (2, "1"), (4, "44")]:
        tablet.open(f"tower-grid?date={DAY}")
        tablet.type_in(f"0{hour}:00 Chinook up", fish)
    tablet.sees("44 Chinook at 04:00 is far beyond the hours around it.")
    tablet.sees("No entry yet for 03:00.")

    tablet.page.context.set_offline(False)
    tablet.sync()
    tablet.wait_until_sent()
    assert stored(season, "fish", "tag", "sex", "length")[1] == ("A-0098", "male", 740)


def test_ages_are_typed_down_a_card_and_on_to_the_next(enrol, tagged, enter, season):
    for card, column in [("009", 10), ("010", 1)]:
        enter("fish", site="net", date=DAY, species="chinook", length=800, card=card, column=column)
    tablet = enrol(device="desktop")
    tablet.open("scales")
    keys = tablet.page.keyboard
    keys.type("11\n135\n")
    tablet.sees("815 mm is unlikely for a female Chinook of age 1.1")
    tablet.sees("“135” is not an age such as 1.3.")
    tablet.cell("Column 10 age").fill("")
    keys.press("Tab")
    keys.type("3\n")
    expect(tablet.cell("Column 1 age")).to_be_focused()
    keys.type("1.4\n")
    tablet.sees("3 of 3 fish read")
    tablet.wait_until_sent()
    assert stored(season, "fish", "age", "age_error") == [("1.1", None), (None, "3"), ("1.4", None)]


def test_a_survey_is_mended_voided_and_brought_back(enrol, season):
    tablet = enrol()
    tablet.open("survey")
    tablet.fill({"B. Survey": 11})
    tablet.tap("Save")
    tablet.sees("11 is not between")
    tablet.fill({"B. Survey": 7})
    expect(tablet.page.get_by_label("B. Survey")).to_have_accessible_description(
        "1 to 10, where 10 is best."
    )
    tablet.submit({"Live": 30})
    tablet.reopen("Creek")
    tablet.tap("Void")
    tablet.page.get_by_role("dialog").get_by_role("button", name="Void").click()
    tablet.sees("None yet")
    tablet.open("queue")
    tablet.page.get_by_role("link", name="Voided").click()
    tablet.tap("Bring back")
    tablet.sees("Latest records")
    tablet.wait_until_sent()
    assert stored(season, "survey", "live", "rating") == [(30, 7)]


def test_forms_that_the_station_does_not_use_are_a_tap_away(browsers, season, crew):
    tablet = Sampler.enrolled(browsers, crew)
    shown = tablet.page.locator(".tile:visible b")
    expect(shown).to_contain_text(["Tower count", "Sample fish"])
    expect(shown.filter(has_text=re.compile("Boat|Tag fish|Net set|Sonar"))).to_have_count(0)
    tablet.page.get_by_text("Other forms").click()
    tablet.page.get_by_role("link", name="Boat survey").click()
    tablet.tap("Save mile 1")
    expect(tablet.button("Save mile 2")).to_be_visible()
    tablet.open("home")
    expect(shown).to_contain_text(["Boat survey"])


@pytest.mark.parametrize(
    ("width", "height", "theme", "screens"),
    [
        (820, 1180, "light", "recovery net"),
        (1024, 700, "dark", "marking recovery cwt boat"),
        (
            390,
            844,
            "light",
            "marking recovery survey survey-tally find-fish?q=98 boat scales sonar",
        ),
    ],
)
def test_the_screens_are_usable(enrol, tagged, width, height, theme, screens):
    tablet = enrol(viewport={"width": width, "height": height}, color_scheme=theme)
    tablet.use_the_real_clock()
    for screen in screens.split():
        tablet.open(screen)
        if screen in ("marking", "recovery"):
            boxes = "(all) => all.map((each) => each.getBoundingClientRect().bottom)"
            lowest = max(tablet.page.locator(".mark, .keypad").evaluate_all(boxes))
            assert lowest <= tablet.page.locator(".actions").bounding_box()["y"]
        if screen == "recovery":
            tablet.key_in(470)
            for name in ("Female", "Adipose fin", "Tag Absent"):
                tablet.tap(name)
            tablet.key_in(98)
        tablet.assert_usable()
    tablet.open(f"fish?id={tagged.id}")
    assert tablet.page.evaluate(CLIPPED) == []


def test_at_double_text_size_nothing_is_cut_off_either_way_up(enrol, tagged):
    tablet = enrol(device="phone")
    tablet.use_the_real_clock()
    tablet.set_text_size(200)
    screens = ["marking", "recovery", "net", "survey", "survey-tally", "boat", "cwt", "scales"]
    for width, height in [(390, 844), (844, 390), (820, 1180), (1180, 820)]:
        tablet.page.set_viewport_size({"width": width, "height": height})
        for screen in [*screens, f"fish?id={tagged.id}", "find-fish?q=98"]:
            tablet.open(screen)
            assert tablet.page.evaluate(CLIPPED) == [], (width, screen)
        tablet.open("sample")
        tablet.hands.tap(tablet.digit("8"))
        tablet.hands.tap(tablet.digit("0"), times=2)
        expect(tablet.cell("Length (mm)")).to_have_value("800")
        tablet.touch("Male")
        tablet.saves_fish("Save")
