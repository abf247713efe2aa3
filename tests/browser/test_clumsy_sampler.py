"""A seeded, clumsy crew tags fish by touch, board and reader. What is stored is what was meant."""

import os
import random
from functools import partial

import pytest
from playwright.sync_api import expect

from tests.support.sampler import stored

pytestmark = pytest.mark.one_stack
FISH = int(os.environ.get("CLUMSY_FISH", "24"))
SEED = int(os.environ.get("CLUMSY_SEED", "11"))
RELOAD_SHARE = 0.04


class ClumsyCrew:
    def __init__(self, tablet, chance):
        self.tablet, self.hands, self.chance = tablet, tablet.hands, chance
        # The keypad and the choices never move, so their places are found once.
        self.digits = {digit: self.hands.point(tablet.digit(digit)) for digit in "0123456789"}
        names = ("Male", "Female", "Erase")
        self.buttons = {name: self.hands.point(tablet.button(name)) for name in names}

    def slip(self):
        return self.chance.choice([(0, 0), (20, 0), (-14, 14), (0, -20)])

    def choose(self, sex):
        self.hands.tap(self.buttons[sex.title()], self.chance.choice([1, 2, 3]), self.slip())

    def key_in(self, length):
        digits = str(length)
        points = [self.digits[digit] for digit in digits]
        if len(set(digits)) == len(digits) and self.chance.random() < 0.6:
            self.hands.overlap(*points, lift_backwards=self.chance.random() < 0.5)
        else:
            for point in points:
                self.hands.tap(point, slide=self.slip())
        if self.chance.random() < 0.3:
            self.hands.tap(self.digits["5"])
            self.hands.tap(self.buttons["Erase"])

    def send(self, reading):
        ending = self.chance.choice(["\n", "\n\n", "\t"])
        self.tablet.keys.send(f"{reading}{ending}")

    def steps_for(self, sex, length, tag):
        """Each of a fish's three jobs, some after a wrong first try, shuffled together."""
        sexing = [partial(self.choose, self.chance.choice(["male", "female"]))]
        sexing.append(partial(self.choose, sex))
        if self.chance.random() < 0.5:
            measuring = [partial(self.key_in, length)]
        else:
            measuring = [partial(self.send, length + 7), partial(self.send, length)]
        jobs = [sexing, measuring, [partial(self.send, tag)] * self.chance.choice([1, 2])]
        turns = [job for job in jobs for _ in job]
        self.chance.shuffle(turns)
        return [job.pop(0) for job in turns]

    def sample(self, *fish):
        for step in self.steps_for(*fish):
            if self.chance.random() < 0.4:
                with self.hands.thumb_resting():
                    step()
            else:
                step()
            if self.chance.random() < RELOAD_SHARE:
                self.tablet.reload()
                expect(self.tablet.button("Save")).to_be_enabled()
        self.hands.tap(self.tablet.button("Save"), self.chance.choice([1, 2]), self.slip())


def test_every_fish_is_stored_once_as_it_was_meant(enrol, season):
    chance = random.Random(SEED)
    tablet = enrol()
    tablet.use_the_real_clock()
    tablet.open("marking")
    crew = ClumsyCrew(tablet, chance)
    meant = [
        (
            chance.choice(["male", "female"]),
            chance.randrange(680, 990),
            chance.choice(
                [f"3DD.{chance.getrandbits(40):010X}", f"985{chance.getrandbits(39):012}"]
            ),
        )
        for _ in range(FISH)
    ]
    for fish in meant:
        crew.sample(*fish)
    tablet.sees(f": {FISH} fish")
    tablet.wait_until_sent()
    assert stored(season, "fish", "sex", "length", "tag") == meant
    assert stored(season, "fish", "fish_number") == [(n + 1,) for n in range(FISH)]
