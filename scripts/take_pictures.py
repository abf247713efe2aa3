"""Take the manual's pictures from a fresh demo, in Chromium, and write them to docs/images/.

It needs the development tools (`scripts/install --dev`), and Chromium on the path or in CHROMIUM.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, ViewportSize, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
IMAGES = ROOT / "docs" / "images"
# Narrow, so that the text stays legible in the manual's column.
OFFICE = ViewportSize(width=1000, height=935)
TABLET = ViewportSize(width=820, height=1180)
# A tablet's text is large, and its picture would otherwise fill the reader's screen.
TABLET_SCALE = 0.65
PATIENCE_MS = 60_000
# Grey edges on text look the same on any screen, and make smaller files.
BROWSER_OPTIONS = ["--disable-gpu", "--disable-lcd-text"]


@contextmanager
def fresh_demo() -> Iterator[tuple[str, str]]:
    """Its address, and its administrator's password."""
    command = [sys.executable, str(ROOT / "manage.py"), "serve", "--demo", "--port", "0"]
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"UPRIVER_HOME": home, "UPRIVER_DAILY_FITS": "0"}
        with subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as server:
            try:
                yield _announced(server)
            finally:
                server.terminate()


def _announced(server: subprocess.Popen[str]) -> tuple[str, str]:
    said = ""
    for line in server.stdout or []:
        said += line
        address = re.search(r"running at (\S+)/", said)
        password = re.search(r"(?m)^ +admin +(\S+)", said)
        if address and password:
            return address[1], password[1]
    sys.exit(f"The demo did not start:\n{said}")


def signed_in(browser: Browser, url: str, password: str, size: ViewportSize) -> Page:
    scale = TABLET_SCALE if size == TABLET else 1
    page = browser.new_page(base_url=url, viewport=size, device_scale_factor=scale)
    page.set_default_timeout(PATIENCE_MS)
    page.goto("/login/")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("heading", name="Rivers").wait_for()
    return page


def take(page: Page, name: str, part: str | None = None) -> None:
    """The window, or only the part that a selector names."""
    subject = page.locator(part).first if part else page
    subject.screenshot(path=IMAGES / f"{name}.png", animations="disabled")
    print(f"{name}.png")


def office_pictures(page: Page) -> None:
    def open_river(name: str) -> None:
        page.goto("/")
        page.get_by_role("link", name=re.compile(f"^{name}")).first.click()

    open_river("Demo River")
    expect(page.locator("[data-stale]")).to_have_count(0)
    page.locator("[data-chart] :is(svg, canvas)").first.wait_for()
    take(page, "dashboard")
    forecast = "[aria-labelledby=forecast-title]"
    page.locator(forecast).scroll_into_view_if_needed()
    page.locator(f"{forecast} :is(svg, canvas)").wait_for()
    take(page, "forecast", forecast)
    open_river("Set Net River")
    page.get_by_role("link", name="Review", exact=True).click()
    page.get_by_role("heading", name="Flags", exact=True).wait_for()
    take(page, "flags")
    page.get_by_role("link", name="Conflicts", exact=True).click()
    take(page, "conflict", "main .card")
    page.goto("/setup/new-station/")
    take(page, "new-station")
    page.set_viewport_size(ViewportSize(width=1180, height=900))
    page.goto("/?view=table")
    take(page, "rivers", "main")


def tablet_pictures(page: Page) -> None:
    def tap(name: str, times: int = 1) -> None:
        for _ in range(times):
            page.get_by_role("button", name=re.compile(f"^{name}")).first.click()

    def open_station(name: str) -> None:
        page.goto("/tablet/#/season")
        tap(name)
        page.get_by_role("navigation", name="Forms").wait_for()
        expect(page.locator("header .status")).to_contain_text("All sent")

    page.goto("/tablet/")
    tap("Enrol as")
    page.get_by_role("button", name=re.compile("^Demo River")).first.wait_for()
    open_station("Demo River")
    take(page, "tablet-home")
    page.get_by_role("link", name=re.compile("^Tower count")).click()
    tap(r".* Up\b", 6)
    tap("2 Good")
    take(page, "tablet-tower")
    open_station("Set Net River")
    page.goto("/tablet/#/marking")
    for digit in "815":
        tap(f"{digit}$")
    tap("Female")
    take(page, "tablet-fish")


def take_all(url: str, password: str) -> None:
    program = os.environ.get("CHROMIUM") or shutil.which("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=BROWSER_OPTIONS)
        office_pictures(signed_in(browser, url, password, OFFICE))
        tablet_pictures(signed_in(browser, url, password, TABLET))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--running",
        nargs=2,
        metavar=("URL", "PASSWORD"),
        help="use a demo that is already running, with the password of its admin account",
    )
    if running := parser.parse_args().running:
        take_all(*running)
    else:
        with fresh_demo() as demo:
            take_all(*demo)


if __name__ == "__main__":
    main()
