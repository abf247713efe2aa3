"""Chromium, as a tablet, a phone or a desktop, pointed at the `server` fixture."""

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.test import Client
from playwright.sync_api import Error, expect, sync_playwright

PATIENCE_MS = 30_000
DEVICES = {
    "tablet": {"viewport": {"width": 820, "height": 1180}, "has_touch": True, "is_mobile": True},
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
    "desktop": {"viewport": {"width": 1366, "height": 900}},
}
PROGRAMS = ["chromium", "chromium-browser", "google-chrome", "chrome"]


def assert_accessible(page):
    """Fail if axe finds a serious or critical fault on the page as it stands."""
    faults = [
        f"{violation['help']} ({violation['id']}): {node['html']}\n{node['failureSummary']}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    assert not faults, "\n\n".join(faults)


class Browsers:
    """Opens pages for one test, and collects the errors that they log or throw."""

    def __init__(self, chromium, launch_options, url):
        self._chromium = chromium
        self._launch_options = launch_options
        self._url = url
        self._contexts = []
        self._errors = []
        self._allowed = []

    def open(self, user=None, *, device="tablet", profile=None, **options):
        """A blank page in a browser of its own, where `page.goto("/")` reaches the server.

        With `profile`, a folder, storage outlives `page.context.close()` as it does a restart of
        the browser. Other options, such as `timezone_id`, go to Playwright's context.
        """
        options = {"base_url": self._url, **DEVICES[device], **options}
        if profile:
            context = self._chromium.browser_type.launch_persistent_context(
                profile, **self._launch_options, **options
            )
        else:
            context = self._chromium.new_context(**options)
        self._contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", self._note_message)
        context.on("weberror", lambda event: self._errors.append(f"Uncaught: {event.error}"))
        page = context.pages[0] if context.pages else context.new_page()
        if user:
            self.log_in(page, user)
        return page

    def log_in(self, page, user):
        """Give the page's browser a session, without the time that the login page takes."""
        client = Client()
        client.force_login(user)
        session = client.cookies[settings.SESSION_COOKIE_NAME]
        cookie = {"name": session.key, "value": session.value, "url": self._url, "httpOnly": True}
        page.context.add_cookies(
            [cookie | {"expires": client.session.get_expiry_date().timestamp()}]
        )

    def allow_errors(self, *patterns):
        """Let errors that match these regular expressions pass, such as "net::ERR_" offline."""
        self._allowed += patterns

    def close(self):
        for context in self._contexts:
            with suppress(Error):
                context.close()

    @property
    def errors(self):
        return [e for e in self._errors if not any(re.search(p, e) for p in self._allowed)]

    def _note_message(self, message):
        source = message.location.get("url", "")
        if message.type == "error" and not source.endswith("/favicon.ico"):
            self._errors.append(f"{message.text} ({source})")


@pytest.fixture(scope="session")
def chromium_options():
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, PROGRAMS)), None)
    if not program or not Path(program).exists():
        pytest.skip("Chromium is not installed: put it on PATH, or set CHROMIUM to its program.")
    return {"executable_path": program, "args": ["--disable-gpu", "--disable-quic"]}


@pytest.fixture(scope="module")
def chromium(chromium_options):
    # Playwright keeps an event loop running in this thread, which Django mistakes for async code.
    # The module scope ends that loop before other tests run.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        expect.set_options(timeout=PATIENCE_MS)
        browser = playwright.chromium.launch(**chromium_options)
        yield browser
        browser.close()


@pytest.fixture
def browsers(chromium, chromium_options, server):
    """See `Browsers.open`. An error in any page's console fails the test."""
    opened = Browsers(chromium, chromium_options, server.url)
    yield opened
    opened.close()
    assert not opened.errors, "The browser reported errors:\n" + "\n".join(opened.errors)
