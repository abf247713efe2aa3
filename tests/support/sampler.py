"""Drives the tablet's sampling screens, at a station that has a site of each kind."""

import datetime
import re
import time
from functools import cached_property

import pytest
from playwright.sync_api import expect

from fieldforms.definitions import FORMS
from fieldforms.models import SiteKind
from fieldforms.services import stations
from tests.support.tablet import DAY, Tablet

SITES = {
    "net": SiteKind.NET,
    "creek": SiteKind.TRIBUTARY,
    "left": SiteKind.SONAR_BANK,
    "right": SiteKind.SONAR_BANK,
}


KEY_CODES = {"\n": ("Enter", 13, "\r"), "\t": ("Tab", 9, ""), "\b": ("Backspace", 8, "")}


class Keys:
    """Raw key events that carry their own times, so their pace holds on a busy machine."""

    def __init__(self, page):
        self._session = page.context.new_cdp_session(page)
        self._time = time.time()

    def send(self, text, *, pause=1.0, pace=0.01):
        """As a measuring board or a reader does."""
        self._time += pause
        for character in text:
            self._time += pace
            key, code, typed = KEY_CODES.get(character, (character, 0, character))
            event = {"key": key, "windowsVirtualKeyCode": code, "timestamp": self._time}
            self._session.send("Input.dispatchKeyEvent", event | {"type": "keyDown", "text": typed})

    def type(self, text):
        """As a person does."""
        self.send(text, pace=0.2)


class Sampler(Tablet):
    @cached_property
    def keys(self):
        return Keys(self.page)

    def use_the_real_clock(self):
        """So that no warning of a wrong clock comes to move the screen."""
        self.set_clock(datetime.datetime.now(datetime.UTC).isoformat())

    def touch(self, name, times=1):
        self.hands.tap(self.button(name), times)

    def digit(self, digit):
        return self.page.locator(".keypad").get_by_text(digit, exact=True)

    def answer(self, name):
        self.hands.tap(self.page.get_by_role("dialog").get_by_role("button", name=name))

    def is_pressed(self, name):
        expect(self.button(name)).to_have_attribute("aria-pressed", "true")

    def saves_fish(self, label="Save fish"):
        self.touch(label)
        expect(self.button("Save fish")).to_be_disabled()

    def key_in(self, digits):
        for digit in str(digits):
            self.digit(digit).click()

    def save_fish(self, label="Save fish"):
        self.tap(label)
        expect(self.button("Save fish")).to_be_disabled()

    def fish(self, length, *taps):
        self.key_in(length)
        for name in taps:
            self.tap(name)
        self.save_fish()

    def fill(self, values):
        for label, text in values.items():
            self.page.get_by_label(re.compile(f"^{re.escape(label)}")).first.fill(str(text))

    def submit(self, values):
        self.fill(values)
        self.tap("Save")
        expect(self.page.get_by_text("Not saved")).to_have_count(0)
        expect(self.page.get_by_role("heading", name=re.compile("^New "))).to_be_visible()

    def reopen(self, words):
        self.page.locator(".day-list a", has_text=words).click()
        expect(self.button("Void")).to_be_visible()

    def sees(self, words):
        expect(self.page.locator("main")).to_contain_text(words)

    def reload(self):
        self.wait_until_stored()
        self.page.reload()


@pytest.fixture
def enrol(browsers, station, season, crew):
    for code, kind in SITES.items():
        site = stations.create_site(station=station, code=code, kind=kind)
        site.stream_code = f"101-{code}"
        site.save()

    def enrolled(**options):
        tablet = Sampler.enrolled(browsers, crew, **options)
        tablet.set_clock(f"{DAY}T18:00:00Z")
        return tablet

    return enrolled


@pytest.fixture
def tagged(enter, enrol):
    """The ninth fish on its card, tagged two days ago."""
    numbers = {"fish_number": 41, "tag": "A-0098", "card": "009", "column": 9}
    where = {"event": "marking", "site": "net", "date": "2025-07-12"}
    return enter("fish", species="chinook", sex="female", length=815, **where, **numbers)


def stored(season, form, *names):
    return list(FORMS[form].model.counting(season).order_by("entry_order").values_list(*names))
