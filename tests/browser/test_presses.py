"""Raw fingers and keys on the tower's tally: what counts, and what does not."""

import pytest
from playwright.sync_api import expect

from fieldforms.models.counts import TowerCount
from tests.support.tablet import DAY, Tablet

pytestmark = pytest.mark.one_stack


def tallied(tablet):
    """Chinook up and down, then chum up and down."""
    return [int(text) for text in tablet.page.locator(".tap b").all_inner_texts()]


def test_every_finger_on_a_tally_button_is_one_fish(tablet):
    tablet.open(f"tower?date={DAY}&hour=9")
    hands, chinook, chum = tablet.hands, tablet.button("Chinook Up"), tablet.button("Chum Up")
    hands.tap(chinook, times=3)
    assert tallied(tablet) == [3, 0, 0, 0]
    with hands.thumb_resting() as thumb:
        hands.tap(chinook, times=2)
        hands.move(thumb, down=30)
        hands.tap(chinook, times=2)
    assert tallied(tablet) == [7, 0, 0, 0]
    hands.overlap(chinook, chum)
    hands.overlap(chum, chum, chinook, lift_backwards=True)
    assert tallied(tablet) == [9, 0, 3, 0]
    expect(tablet.button("Undo")).to_contain_text("Chinook up")
    for slide in ((20, 0), (0, 20), (0, -30), (120, 0)):
        hands.tap(chum, slide=slide)
    hands.down(chum)
    hands.cancel()
    assert tallied(tablet) == [9, 0, 8, 0]

    with hands.thumb_resting(tablet.button("Discard")):
        hands.tap(tablet.button("2 Good"), slide=(20, 0))
        hands.tap(tablet.cell("Comment"))
        hands.send("Bear")
        hands.tap(tablet.button("Undo"), times=2)
    expect(tablet.page.get_by_role("dialog")).to_have_count(0)
    with hands.thumb_resting():
        hands.tap(tablet.button("Save 09:00"), times=2)
    expect(tablet.page.locator(".when")).to_contain_text("Sent")
    count = TowerCount.objects.get()
    assert (count.up, count.clarity, count.comment) == ({"chinook": 9, "chum": 6}, 2, "Bear")


def test_scrolling_counts_nothing(browsers, season, crew):
    tablet = Tablet.enrolled(browsers, crew, device="phone", viewport={"width": 390, "height": 600})
    tablet.open(f"tower?date={DAY}&hour=9")
    hands, main = tablet.hands, tablet.page.locator("main")
    hands.scroll(tablet.button("Chum Up"), down=-150)
    assert main.evaluate("(main) => main.scrollTop") > 80
    for _ in range(2):
        hands.scroll(tablet.button("Chum Up"), down=150)
    assert main.evaluate("(main) => main.scrollTop") == 0
    hands.scroll(tablet.button("2 Good"), down=-100)
    expect(tablet.button("Discard")).to_be_disabled()
    hands.tap(tablet.button("Chum Up"), slide=(0, 20))
    assert tallied(tablet) == [0, 0, 1, 0]

    # A resting thumb that creeps has the browser scrolling for as long as it stays down.
    main.evaluate("(main) => main.scrollTo(0, 0)")
    with hands.thumb_resting(tablet.page.get_by_role("heading", name="Chinook")) as thumb:
        hands.move(thumb, down=-30, steps=4)
        tablet.page.wait_for_function("() => document.querySelector('main').scrollTop > 0")
        hands.tap(tablet.button("Chum Up"), times=3)
        hands.tap(tablet.button("Chum Down"), slide=(10, 0))
    assert tallied(tablet) == [0, 0, 4, 1]


def test_a_repeated_tap_undoes_nothing_and_takes_no_next_step(tablet):
    tablet.set_clock("2025-07-14T11:01:00Z")
    hands = tablet.hands
    hands.tap(tablet.page.get_by_role("link", name="Tower count"), times=2)
    expect(tablet.button("Discard")).to_be_disabled()
    hands.tap(tablet.button("20:00 Start"), times=3)
    expect(tablet.page.locator(".timer")).to_contain_text("left")
    expect(tablet.page.get_by_role("dialog")).to_have_count(0)
    missed = tablet.button("Could not count")
    hands.tap(missed, times=2)
    expect(missed).to_have_attribute("aria-pressed", "true")
    hands.tap(missed)
    expect(missed).to_have_attribute("aria-pressed", "false")

    # The second tap falls on the tally button that the sheet had covered.
    hands.tap(tablet.button("Discard"))
    hands.tap(tablet.button("Cancel"), times=2)
    assert tallied(tablet) == [0, 0, 0, 0]
    hands.tap(tablet.button("Hour before"), times=3)
    expect(tablet.page.locator(".when b")).to_have_text("00:00")


def test_mouse_and_keyboard_press_but_enter_never_repeats_a_touch(tablet):
    tablet.open(f"tower?date={DAY}&hour=9")
    hands, chinook = tablet.hands, tablet.button("Chinook Up")
    hands.tap(chinook)
    hands.send("\n ")
    chinook.dblclick()
    hands.send("\n ")
    assert tallied(tablet) == [3, 0, 0, 0]
    chinook.focus()
    hands.send("\n ")
    # As a screen reader does.
    chinook.dispatch_event("click")
    assert tallied(tablet) == [6, 0, 0, 0]
    tablet.button("Could not count").dblclick()
    expect(tablet.button("Could not count")).to_have_attribute("aria-pressed", "true")


def test_a_clicker_counts_with_the_keys_that_the_crew_gave_it(tablet):
    tablet.open(f"tower?date={DAY}&hour=9")
    hands, page = tablet.hands, tablet.page
    hands.tap(tablet.button("Clicker"))
    rows = page.get_by_role("dialog")
    # The last use of a key is the one that holds.
    keys = {"Chum down": "Enter", "Chinook up": "PageDown", "Chum up": "Enter", "Undo": "b"}
    for name, key in keys.items():
        hands.tap(rows.get_by_role("button", name=name))
        hands.key(key)
    expect(rows).to_contain_text("Chinook up Page Down")
    hands.key("PageDown")
    hands.tap(tablet.button("Done"))
    tablet.wait_until_stored()
    page.reload()
    expect(tablet.button("Clicker: 3 keys")).to_be_visible()
    hands.key("PageDown", times=5)
    hands.send("\n\n\nb")
    for _ in range(4):
        page.keyboard.down("PageDown")
    page.keyboard.up("PageDown")
    assert tallied(tablet) == [6, 0, 2, 0]

    hands.tap(tablet.cell("Comment"))
    expect(page.get_by_text("The clicker may not count while you type.")).to_be_visible()
    hands.send("bear")
    hands.key("PageDown")
    expect(tablet.cell("Comment")).to_have_value("bear")
    assert tallied(tablet) == [7, 0, 2, 0]
