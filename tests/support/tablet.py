"""Drives the tablet app as a crew does."""

import datetime
import re
from functools import cached_property

from playwright.sync_api import expect

from tests.support.browser import assert_accessible
from tests.support.hands import Hands

DAY = "2025-07-14"
# What Chromium logs when the network or the server is down.
NO_SIGNAL = ("net::ERR_", "fetching the script")

QUEUE_MANY = """async ([season, count, firstDay]) => {
  const base = document.querySelector("script[type=module]").src;
  const { BrowserDatabase } = await import(new URL("data/database.js", base));
  await new BrowserDatabase().write((tx) => {
    for (let n = 0; n < count; n++) {
      const date = new Date(Date.parse(firstDay) + n * 3_600_000).toISOString().slice(0, 10);
      const counts = { up: { chinook: n % 7, chum: n % 3 }, down: { chinook: 0, chum: n % 2 } };
      tx.put("queue", { season, operation: {
        operation_id: crypto.randomUUID(), record_id: crypto.randomUUID(), form: "tower_count",
        base_version: 0, entered_at: new Date().toISOString(),
        values: { site: "tower", date, hour: n % 24, clarity: 1, ...counts },
      } });
    }
  });
  new BroadcastChannel("upriver").postMessage("changed");
}"""

SMALL_TARGETS = """() => [...document.querySelectorAll("a, button, input, select, textarea")]
  .filter((element) => element.checkVisibility())
  .map((element) => [element.outerHTML.slice(0, 120), element.getBoundingClientRect()])
  .filter(([, box]) => box.width < 47.5 || box.height < 47.5)
  .map(([html, box]) => `${box.width} x ${box.height}: ${html}`)"""

KEEP_EVENT_TIMES = (
    "window.eventTime ??= Object.getOwnPropertyDescriptor(Event.prototype, 'timeStamp'); 0"
)
RESTORE_EVENT_TIMES = "Object.defineProperty(Event.prototype, 'timeStamp', window.eventTime); 0"


class Tablet:
    def __init__(self, page):
        self.page = page
        self.status = page.locator("header .status")

    @classmethod
    def enrolled(cls, browsers, user, **options):
        """A new browser, enrolled, on the home screen of the user's only season."""
        tablet = cls(browsers.open(user, **options))
        tablet.page.goto("/tablet/")
        tablet.tap("Enrol as")
        expect(tablet.page.get_by_role("navigation", name="Forms")).to_be_visible()
        tablet.wait_until_sent()
        return tablet

    @cached_property
    def hands(self):
        return Hands(self.page)

    def second_tab(self):
        tab = Tablet(self.page.context.new_page())
        tab.page.goto("/tablet/")
        expect(tab.status).to_be_visible()
        return tab

    def wait_until_offline_ready(self):
        self.page.wait_for_function("() => navigator.serviceWorker.controller")

    def wait_until_stored(self):
        """Return once every write that the app has begun is on disk."""
        self.page.evaluate(
            """async () => {
              const base = document.querySelector("script[type=module]").src;
              const { BrowserDatabase } = await import(new URL("data/database.js", base));
              await new BrowserDatabase().read((tx) => tx.all("drafts"));
            }"""
        )

    def open(self, screen):
        """Show `#/screen`, such as "queue" or "tower?date=2025-07-14&hour=3"."""
        self.page.evaluate(
            """(hash) => {
              history.pushState(null, "", hash);
              dispatchEvent(new HashChangeEvent("hashchange"));
            }""",
            f"#/{screen}",
        )

    def button(self, name):
        """The button whose name starts with `name`."""
        return self.page.get_by_role("button", name=re.compile(f"^{re.escape(name)}"))

    def tap(self, name, times=1):
        for _ in range(times):
            self.button(name).click()

    def cell(self, label):
        return self.page.get_by_label(label, exact=True)

    def type_in(self, label, text):
        self.cell(label).fill(text)
        self.cell(label).press("Enter")

    def save(self):
        self.page.locator(".actions .primary").click()
        expect(self.button("Saved")).to_be_visible()

    def count(self, hour, chinook=0, date=DAY):
        self.open(f"tower?date={date}&hour={hour}")
        self.tap("Chinook Up", chinook)
        self.tap("2 Good")
        self.save()

    def queue_many(self, count, season="alder/2025", first_day="2025-06-01"):
        """Put `count` hourly tower counts straight into the stored queue."""
        self.page.evaluate(QUEUE_MANY, [season, count, first_day])

    def sync(self):
        """As the signal coming back does, without waiting out the back-off."""
        self.page.evaluate("dispatchEvent(new Event('online'))")

    def wait_until_sent(self):
        expect(self.status).to_have_text(re.compile(r"^All sent(?!.*(offline|not syncing))"))

    def set_clock(self, moment):
        """Events keep the times that `hands` gives them, which Playwright's clock would replace."""
        self._run_now_and_on_load(KEEP_EVENT_TIMES)
        self.page.clock.set_system_time(datetime.datetime.fromisoformat(moment))
        self._run_now_and_on_load(RESTORE_EVENT_TIMES)

    def set_text_size(self, percent):
        """As the browser's own setting does."""
        sizes = {"standard": round(16 * percent / 100), "fixed": round(13 * percent / 100)}
        self.hands.session.send("Page.setFontSizes", {"fontSizes": sizes})

    def _run_now_and_on_load(self, script):
        self.page.context.add_init_script(script)
        self.page.evaluate(script)

    def assert_usable(self):
        """No serious fault by axe, no target under 48 px, and nothing off the side."""
        assert_accessible(self.page)
        assert self.page.evaluate(SMALL_TARGETS) == []
        assert self.page.locator("main").evaluate("(main) => main.scrollWidth <= innerWidth")
