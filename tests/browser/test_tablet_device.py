"""What a tablet's own storage, clock, reloads and updates can do to its entries, in Chromium."""

import csv
import datetime
import os
import re
import shutil
import subprocess
import uuid
import zipfile
from io import BytesIO
from pathlib import Path

import pytest
from django.conf import settings
from django.core.management import call_command
from django.utils import timezone
from playwright.sync_api import expect

from fieldforms.models import SiteKind, Version
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.setnet import NetSet
from fieldforms.services import stations
from tests.conftest import PASSWORD
from tests.support.installation import wait_for
from tests.support.syncing import chinook_by_hour, cut_signal, restore_signal
from tests.support.tablet import DAY, NO_SIGNAL, Tablet

pytestmark = pytest.mark.one_stack
RELEASE = "6cdb71a"
# Leaves the stored tower form as an older server described it. Says whether it had the field.
TAKE_OUT_FIELD = """async (name) => {
  const base = document.querySelector("script[type=module]").src;
  const { BrowserDatabase } = await import(new URL("data/database.js", base));
  return new BrowserDatabase().write(async (tx) => {
    const row = await tx.get("seasons", "alder/2025");
    const form = row.setup.forms.tower_count;
    const had = form.fields.some((field) => field.name === name);
    form.fields = form.fields.filter((field) => field.name !== name);
    tx.put("seasons", row);
    return had;
  });
}"""


@pytest.fixture(autouse=True)
def failed_requests_are_expected(browsers):
    browsers.allow_errors(*NO_SIGNAL)


def test_a_reload_in_mid_tally_keeps_the_tally_and_the_timer(tablet):
    tablet.set_clock("2025-07-14T11:50:00Z")
    tablet.open("tower")
    tablet.tap("20:00 Start")
    tablet.tap("Chinook Up", 3)
    tablet.wait_until_stored()
    tablet.set_clock("2025-07-14T12:05:01Z")
    tablet.page.reload()
    expect(tablet.page.locator(".when b")).to_have_text("03:00")
    expect(tablet.page.locator(".timer")).to_have_text(re.compile(r"0[45]:\d\d left"))
    tablet.tap("Undo")
    expect(tablet.button("Chinook Up")).to_have_text("Chinook Up 2")


def test_the_next_save_works_after_indexeddb_closes(tablet):
    tablet.page.add_init_script(
        """const open = indexedDB.open.bind(indexedDB);
        window.opened = [];
        indexedDB.open = (...given) => opened[opened.push(open(...given)) - 1];"""
    )
    tablet.page.reload()
    tablet.wait_until_sent()
    tablet.open(f"tower?date={DAY}&hour=3")
    tablet.tap("Chinook Up")
    tablet.tap("2 Good")
    tablet.page.evaluate("opened.forEach((request) => request.result.close())")
    tablet.save()
    tablet.wait_until_sent()
    assert chinook_by_hour() == {3: 1}
    assert tablet.page.evaluate("opened.length") > 1


def test_full_storage_is_reported_and_the_values_stay_on_screen(
    browsers, server, season, crew, tmp_path
):
    Tablet.enrolled(browsers, crew, profile=tmp_path).page.context.close()
    # Chromium remembers for a while that there was room, so the quota falls before it starts.
    tablet = Tablet(browsers.open(profile=tmp_path))
    devtools = tablet.page.context.new_cdp_session(tablet.page)
    devtools.send("Storage.overrideQuotaForOrigin", {"origin": server.url, "quotaSize": 1})
    tablet.page.goto(f"/tablet/#/tower?date={DAY}&hour=3")
    tablet.tap("Chinook Up", 2)
    tablet.tap("2 Good")
    tablet.tap("Save 03:00")
    expect(tablet.page.get_by_text("Your values are still on screen")).to_be_visible()
    expect(tablet.page.get_by_role("alert")).to_contain_text("storage is full")
    expect(tablet.button("Chinook Up")).to_have_text("Chinook Up 2")
    assert not TowerCount.objects.exists()

    devtools.send("Storage.overrideQuotaForOrigin", {"origin": server.url})
    tablet.save()
    tablet.wait_until_sent()
    expect(tablet.page.get_by_role("alert")).to_have_count(0)
    assert chinook_by_hour() == {3: 2}


def test_a_late_count_keeps_its_date_and_hour_in_tokyo_and_across_a_change_of_clocks(
    browsers, season, crew, tmp_path
):
    tablet = Tablet.enrolled(browsers, crew, timezone_id="Asia/Tokyo")
    page = tablet.page
    # Alaska's clocks went back in the night after November 1, 2025. Both moments are 23:30 there.
    tablet.set_clock("2025-11-02T07:30:00Z")
    tablet.open("tower")
    tablet.tap("2 Good")
    tablet.save()
    tablet.set_clock("2025-11-03T08:30:00Z")
    expect(page.locator(".when")).to_contain_text("23:00Sun, Nov 2")
    tablet.tap("2 Good")
    tablet.save()
    tablet.open("tower?date=2025-11-01&hour=23")
    for _ in range(10):
        tablet.tap("Chinook Up")
        tablet.save()
    tablet.wait_until_sent()
    tablet.open("tower-grid?date=2025-11-01")
    expect(tablet.cell("23:00 Chinook up")).to_have_value("10")

    listed = page.request.get("/api/v1/stations/alder/seasons/2025/tower-counts/").json()["results"]
    slots = sorted((count["date"], count["hour"], count["up"]["chinook"]) for count in listed)
    assert slots == [("2025-11-01", 23, 10), ("2025-11-02", 23, 0)]
    history = Version.objects.filter(form="tower_count")
    assert [version.values["hour"] for version in history] == [23] * 12

    page.goto("/stations/alder/2025/records/tower-counts/")
    expect(page.get_by_role("row", name=re.compile("2025-11-01 23:00 10"))).to_be_visible()
    exported = tmp_path / "shifts.csv"
    call_command("export", "shift-estimates", station="alder", year=2025, output=exported)
    rows = csv.DictReader(exported.read_text().splitlines())
    shifts = {(row["date"], row["shift"]) for row in rows if row["count"]}
    assert shifts == {("2025-11-01", "3"), ("2025-11-02", "3")}
    page.goto("/stations/alder/2025/days/2025-11-01/")
    expect(page.get_by_role("row", name=re.compile("23:00 2 10 0 10"))).to_be_visible()


def test_a_tablet_with_a_wrong_clock_is_warned(tablet):
    warnings = tablet.page.locator(".warnings")
    expect(warnings).to_be_empty()
    tablet.set_clock((timezone.now() + datetime.timedelta(hours=3)).isoformat())
    tablet.sync()
    expect(warnings).to_contain_text("clock is 3 hours fast")

    cut_signal(tablet)
    tablet.set_clock("2001-01-01T00:00:00Z")
    tablet.page.reload()
    expect(warnings).to_contain_text("days slow")


def test_on_plain_http_the_app_warns_and_still_saves(browsers, server, season, crew):
    browsers.allow_errors("Cross-Origin-Opener-Policy")

    def relay(route):
        url = route.request.url.replace("http://camp.test", server.url)
        route.fulfill(response=route.fetch(url=url))

    tablet = Tablet(browsers.open())
    # Browsers trust the loopback address, so the server is reached under another name.
    tablet.page.route("http://camp.test/**", relay)
    tablet.page.goto("http://camp.test/tablet/")
    expect(tablet.page.locator(".warnings")).to_contain_text("plain HTTP")
    tablet.cell("Username").fill("crew")
    tablet.type_in("Password", PASSWORD)
    expect(tablet.page.get_by_text("not installed; storage is not protected")).to_be_visible()
    tablet.count(3, chinook=2)
    tablet.wait_until_sent()
    assert chinook_by_hour() == {3: 2}
    tablet.page.unroute_all(behavior="ignoreErrors")


@pytest.fixture
def serve_app(server, tmp_path, monkeypatch):
    """Restarts the server on the app in another static folder."""

    def restart(static):
        name = f"settings_{uuid.uuid4().hex}"
        (tmp_path / f"{name}.py").write_text(
            f"from tests.support.server_settings import *\nSTATICFILES_DIRS = [{str(static)!r}]"
        )
        server.stop()
        monkeypatch.setitem(server.env, "DJANGO_SETTINGS_MODULE", name)
        monkeypatch.setitem(server.env, "PYTHONPATH", os.fspath(tmp_path))
        server.start()

    yield restart
    server.stop()


@pytest.fixture
def release_an_update(serve_app, tmp_path):
    """Restarts the server on a copy of the app in which one screen is renamed."""

    def release():
        static = shutil.copytree(settings.STATICFILES_DIRS[0], tmp_path / "static")
        screen = static / "tablet/screens/tower.js"
        screen.write_text(screen.read_text().replace('"Tower count"', '"Tower count, renewed"'))
        serve_app(static)

    return release


def release_of(page):
    return page.locator("html").get_attribute("data-version")


def releases_loaded(page):
    names = page.evaluate("performance.getEntriesByType('resource').map((each) => each.name)")
    return set(re.findall(r"/tablet/app/(\w+)/", " ".join(names)))


def test_an_update_keeps_the_queue_mixes_no_assets_and_interrupts_no_tally(
    tablet, release_an_update
):
    page = tablet.page
    tablet.wait_until_offline_ready()
    cut_signal(tablet)
    tablet.count(3, chinook=2)
    (old,) = releases_loaded(page)
    release_an_update()

    tallying = tablet.second_tab()
    assert releases_loaded(tallying.page) == {old}
    tallying.open(f"tower?date={DAY}&hour=4")
    tallying.tap("Chinook Up")
    tablet.open("home")
    with page.expect_event("load"):
        tablet.tap("Update now")
    expect(page.get_by_role("link", name="Tower count, renewed")).to_be_visible()
    (new,) = releases_loaded(page)
    assert new != old
    expect(tablet.status).to_contain_text("1 unsent")

    tallying.tap("2 Good")
    tallying.save()
    assert releases_loaded(tallying.page) == {old}
    restore_signal(tablet)
    assert chinook_by_hour() == {3: 2, 4: 1}


@pytest.fixture
def released_app(tmp_path):
    command = ["git", "archive", "--format=zip", RELEASE, "static/tablet"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip(f"This copy of the project lacks the commit {RELEASE}.")
    zipfile.ZipFile(BytesIO(archive.stdout)).extractall(tmp_path / "released")
    return tmp_path / "released/static"


def test_the_released_app_syncs_with_this_server_and_its_entries_and_drafts_survive_the_update(
    browsers, serve_app, released_app, station, season, crew
):
    stations.create_site(station=station, code="net", kind=SiteKind.NET)
    serve_app(released_app)
    tablet = Tablet.enrolled(browsers, crew)
    page = tablet.page
    tablet.wait_until_offline_ready()
    tablet.set_clock(f"{DAY}T18:00:00Z")

    def key_in(digits):
        for digit in digits:
            page.locator(".keypad").get_by_text(digit, exact=True).click()

    def count(hour, chinook, save=True):
        tablet.open(f"tower?date={DAY}&hour={hour}")
        tablet.tap("Chinook Up", chinook)
        tablet.tap("2 Good")
        if save:
            tablet.tap("Save")
            expect(tablet.button("Saved")).to_be_visible()

    count(2, chinook=1)
    tablet.wait_until_sent()
    assert chinook_by_hour() == {2: 1}
    cut_signal(tablet)
    count(3, chinook=2)
    count(3, chinook=1)
    tablet.open("sample")
    key_in("815")
    tablet.tap("Female")
    tablet.tap("Save fish")
    expect(tablet.status).to_contain_text("3 unsent")
    key_in("640")
    tablet.tap("Male")
    tablet.open("net")
    for label, text in {"Start": "07:40", "End": "09:47", "Catch, Chum": "6"}.items():
        page.get_by_label(re.compile(f"^{label}")).first.fill(text)
    count(4, chinook=5, save=False)
    tablet.wait_until_stored()
    old = release_of(page)
    assert page.evaluate(TAKE_OUT_FIELD, "minutes_watched")

    serve_app(settings.STATICFILES_DIRS[0])
    left_open = tablet.second_tab()
    tablet.open("home")
    with page.expect_event("load"):
        tablet.tap("Update now")
    expect(tablet.status).to_contain_text("3 unsent")
    assert release_of(left_open.page) == old != release_of(page)
    expect(page.get_by_text("Not saved:")).to_have_count(3)
    drafts = [(f"tower?date={DAY}&hour=4", "Save"), ("sample", "Save fish"), ("net", "Save")]
    for unsent, (screen, button) in enumerate(drafts, 4):
        tablet.open(screen)
        tablet.tap(button)
        expect(tablet.status).to_contain_text(f"{unsent} unsent")
    # The old release's tab goes on saving to the database that the new one has upgraded.
    left_open.open(f"tower?date={DAY}&hour=5")
    left_open.tap("2 Good")
    left_open.tap("Save")
    expect(tablet.status).to_contain_text("7 unsent")
    restore_signal(tablet)
    assert chinook_by_hour() == {2: 1, 3: 3, 4: 5, 5: 0}
    fish = Fish.objects.order_by("length").values_list("length", "sex", "date")
    assert [(length, sex, str(date)) for length, sex, date in fish] == [
        (640, "male", DAY),
        (815, "female", DAY),
    ]
    assert NetSet.objects.get().catch["chum"] == 6
    wait_for(lambda: page.evaluate(TAKE_OUT_FIELD, "minutes_watched"), "the new forms")


def test_a_browser_that_will_not_store_the_app_is_sent_to_the_trust_page(browsers, season, crew):
    tablet = Tablet(browsers.open(crew))
    # What Chromium does once someone has tapped past a certificate warning.
    tablet.page.add_init_script(
        "navigator.serviceWorker.register = async () => {"
        " throw new DOMException('', 'SecurityError'); }"
    )
    tablet.page.goto("/tablet/")
    tablet.tap("Enrol as")
    tablet.page.get_by_role("link", name="See why").click()
    expect(tablet.page.locator("main")).to_contain_text("/trust/")
