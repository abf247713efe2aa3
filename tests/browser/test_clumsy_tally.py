"""A clumsy crew works a whole tower day, half on a tablet and half on a phone."""

import random
from collections import Counter
from contextlib import nullcontext

import pytest
from playwright.sync_api import expect

from fieldforms.models.counts import TowerCount
from tests.support.browser import DEVICES
from tests.support.tablet import DAY

pytestmark = pytest.mark.one_stack

BUTTONS = ["Chinook Up", "Chinook Down", "Chum Up", "Chum Down"]
KEYS = {"Chinook Up": "PageDown", "Chum Up": "PageUp"}
CLARITIES = {1: "1 Excellent", 2: "2 Good", 3: "3 Fair"}
MOVES_AN_HOUR = 20


class Crew:
    """Makes each kind of clumsy move, and keeps the fish that it meant."""

    def __init__(self, tablet, seed):
        self.tablet, self.hands, self.random = tablet, tablet.hands, random.Random(seed)
        self.presses = 0

    def bind_clicker(self):
        self.hands.tap(self.tablet.button("Clicker"))
        sheet = self.tablet.page.get_by_role("dialog")
        for name, key in KEYS.items():
            self.hands.tap(sheet.get_by_role("button", name=name))
            self.hands.key(key)
        self.hands.tap(self.tablet.button("Done"))

    def count_an_hour(self, reload):
        self.meant = []
        self.look()
        moves = [self.drum, self.overlap, self.slide, self.click, self.undo]
        for number in range(MOVES_AN_HOUR):
            with self.hands.thumb_resting(self.blank) if number % 3 == 0 else nullcontext():
                self.random.choices(moves, weights=(1, 6, 1, 1, 1))[0]()
            if reload and number == MOVES_AN_HOUR // 2:
                self.tablet.wait_until_stored()
                self.tablet.page.reload()
                self.look()
        # A reader that was left on, and a swipe that begins on a button.
        self.hands.send("815\n")
        self.hands.scroll(self.spot("Chum Up"), down=-260)
        return Counter(self.meant)

    def look(self):
        """Find the buttons once. From then on the eyes are on the river."""
        self.points = {name: self.hands.point(self.tablet.button(name)) for name in BUTTONS}
        self.points["Undo"] = self.hands.point(self.tablet.button("Undo"))
        self.blank = self.hands.point(self.tablet.page.locator(".when b"))

    def spot(self, name):
        x, y = self.points[name]
        return x + self.random.uniform(-15, 15), y + self.random.uniform(-15, 15)

    def note(self, names):
        self.meant += names
        self.presses += len(names)

    def drum(self):
        name, times = self.random.choice(BUTTONS), self.random.randint(2, 5)
        self.hands.tap(self.spot(name), times=times)
        self.note([name] * times)

    def overlap(self):
        names = self.random.choices(BUTTONS, k=self.random.randint(2, 9))
        self.hands.overlap(*map(self.spot, names), lift_backwards=self.random.random() < 0.5)
        self.note(names)

    def slide(self):
        name = self.random.choice(BUTTONS)
        slide = (self.random.uniform(-30, 30), self.random.uniform(-30, 30))
        self.hands.tap(self.spot(name), slide=slide)
        self.note([name])

    def click(self):
        name, times = self.random.choice(list(KEYS)), self.random.randint(2, 8)
        self.hands.key(KEYS[name], times)
        self.note([name] * times)

    def undo(self):
        self.hands.tap(self.spot("Undo"), times=2)
        self.meant = self.meant[:-2]
        self.presses += 2


def test_what_is_stored_is_what_was_meant(tablet):
    crew, hands, meant = Crew(tablet, seed=1), tablet.hands, {}
    tablet.open(f"tower?date={DAY}&hour=0")
    crew.bind_clicker()
    for hour in range(24):
        if hour == 12:
            tablet.page.set_viewport_size(DEVICES["phone"]["viewport"])
        fish = crew.count_an_hour(reload=hour % 6 == 1)
        clarity = crew.random.choice(list(CLARITIES))
        meant[hour] = ([fish[name] for name in BUTTONS], clarity)
        with hands.thumb_resting():
            hands.tap(tablet.button(CLARITIES[clarity]), times=2)
            hands.tap(tablet.button("Save"), times=2)
        expect(tablet.button("Saved")).to_be_visible()
        hands.tap(tablet.button("Hour after"))
    tablet.wait_until_sent()
    stored = {
        count.hour: (
            [count.up["chinook"], count.down["chinook"], count.up["chum"], count.down["chum"]],
            count.clarity,
        )
        for count in TowerCount.objects.all()
    }
    assert stored == meant
    assert crew.presses > 2000
