"""Lost signals, refusals and conflicts between a tablet and the server, in Chromium."""

import re
from contextlib import nullcontext
from pathlib import Path
from uuid import uuid4

import pytest
from django.core.management import call_command
from django.db import transaction
from playwright.sync_api import expect

from config.backup import restoring
from fieldforms.models import Conflict, Receipt, Season, Site, SiteKind, Token, Version
from fieldforms.models.counts import TowerCount
from fieldforms.models.photos import Photo
from fieldforms.services import stations
from fieldforms.services.accounts import revoke_token
from fieldforms.services.revisions import mark_changed
from tests.conftest import PASSWORD
from tests.support.photos import add_photos, picture
from tests.support.syncing import SYNC, chinook_by_hour, cut_signal, on_push, restore_signal
from tests.support.tablet import DAY, NO_SIGNAL, Tablet

pytestmark = pytest.mark.one_stack


@pytest.fixture(autouse=True)
def failed_requests_are_expected(browsers):
    browsers.allow_errors(*NO_SIGNAL)


def test_entries_made_with_the_server_stopped_survive_a_restart_and_arrive_once(
    browsers, server, season, crew, tmp_path
):
    tablet = Tablet.enrolled(browsers, crew, profile=tmp_path)
    tablet.wait_until_offline_ready()
    devtools = tablet.page.context.new_cdp_session(tablet.page)
    assert devtools.send("Page.getInstallabilityErrors")["installabilityErrors"] == []
    server.stop()
    devtools.send("Network.clearBrowserCache")
    tablet.page.reload()
    expect(tablet.status).to_contain_text("offline")
    tablet.count(3, chinook=2)
    tablet.count(3, chinook=1)
    tablet.open(f"tower-grid?date={DAY}")
    tablet.type_in("04:00 Chinook up", "8")
    expect(tablet.status).to_contain_text("3 unsent")
    expect(tablet.page.locator(".totals")).to_contain_text("11 net counted, about 33 in 2 h")
    tablet.page.context.close()

    tablet = Tablet(browsers.open(profile=tmp_path))
    tablet.page.goto("/tablet/")
    expect(tablet.status).to_have_text("3 unsent · offline")
    server.start()
    tablet.sync()
    tablet.wait_until_sent()
    assert chinook_by_hour() == {3: 3, 4: 8}
    assert Version.objects.filter(form="tower_count").count() == 3


def test_a_reply_lost_after_the_commit_makes_one_record(tablet):
    sent = []

    def lose_the_first_reply(route):
        sent.append(route.request.post_data)
        response = route.fetch()
        route.abort() if len(sent) == 1 else route.fulfill(response=response)

    on_push(tablet, lose_the_first_reply)
    tablet.count(3, chinook=2)
    tablet.wait_until_sent()
    assert sent == [sent[0]] * 2
    assert chinook_by_hour() == {3: 2}
    assert Version.objects.filter(form="tower_count").count() == 1


def test_a_500_a_portal_or_a_time_out_leaves_the_entry_queued(browsers, tablet):
    browsers.allow_errors("status of 500")
    page = tablet.page
    cut_signal(tablet)
    tablet.count(3, chinook=2)
    tablet.open("queue")
    for reply, words in [
        ({"content_type": "text/html", "body": "<h1>Lodge Wi-Fi</h1>"}, "may need a sign-in"),
        ({"status": 500, "body": "Server Error"}, "had a fault"),
        ({"json": {"results": []}}, "may need a sign-in"),
    ]:
        on_push(tablet, lambda route, reply=reply: route.fulfill(**reply))
        tablet.sync()
        expect(page.get_by_text(words)).to_be_visible()
        expect(tablet.status).to_have_text("1 unsent · not syncing")

    page.clock.install()
    on_push(tablet, lambda route: None)
    with page.expect_request(lambda request: request.method == "POST"):
        tablet.sync()
    page.clock.fast_forward(46_000)
    expect(page.get_by_text("did not answer in time")).to_be_visible()
    expect(tablet.status).to_have_text("1 unsent · offline")
    page.reload()
    restore_signal(tablet)
    assert chinook_by_hour() == {3: 2}


def test_an_invalid_entry_stays_marked_and_fixable_and_holds_up_no_other(tablet, enter):
    entry = enter("tower_count", date=DAY, hour=3, up={"chinook": 4})
    tablet.page.goto("/tablet/#/queue")
    tablet.sync()
    tablet.page.get_by_role("link", name="Tower count").click()
    tablet.cell("Net only, Chinook").fill("9")
    tablet.cell("Comment").fill("Recounted")
    tablet.tap("Save")
    expect(tablet.status).to_have_text("1 to fix")
    tablet.count(4, chinook=1)
    expect(tablet.page.locator(".when")).to_contain_text("Sent")
    assert chinook_by_hour() == {3: 4, 4: 1}

    tablet.page.reload()
    tablet.status.click()
    expect(tablet.page.get_by_text("9 is not up minus down")).to_be_visible()
    tablet.page.get_by_role("link", name="Fix", exact=True).click()
    tablet.cell("Net only, Chinook").fill("")
    tablet.cell("Up, Chinook").fill("9")
    tablet.tap("Save")
    tablet.wait_until_sent()
    count = TowerCount.objects.get(pk=entry.id)
    assert (count.up, count.net, count.comment) == ({"chinook": 9}, {}, "Recounted")
    assert not Conflict.objects.exists()


def test_a_refused_first_entry_is_sent_again_only_when_the_set_up_changes(tablet, season):
    pushes = []
    on_push(tablet, lambda route: (pushes.append(route.request), route.continue_()))
    tablet.open(f"tower?date={DAY}&hour=3")
    tablet.tap("Chinook Up", 2)
    tablet.tap("2 Good")
    Site.objects.update(kind=SiteKind.NET)
    tablet.save()
    expect(tablet.status).to_have_text("1 to fix")
    tablet.open("queue")
    with tablet.page.expect_response(SYNC):
        tablet.tap("Sync now")
    assert len(pushes) == 1
    Site.objects.update(kind=SiteKind.TOWER)
    mark_changed(season, "station")
    tablet.sync()
    tablet.wait_until_sent()
    assert chinook_by_hour() == {3: 2}


def test_a_revoked_tablet_keeps_50_entries_and_sends_them_after_enrolling_again(browsers, tablet):
    browsers.allow_errors("status of 401")
    revoke_token(Token.objects.get())
    tablet.page.context.clear_cookies()
    tablet.queue_many(49)
    tablet.count(3)
    expect(tablet.status).to_have_text("50 unsent · not syncing")
    assert not TowerCount.objects.exists()
    tablet.page.get_by_role("link", name="Enrol again").click()
    tablet.cell("Username").fill("crew")
    tablet.type_in("Password", PASSWORD)
    tablet.wait_until_sent()
    assert TowerCount.objects.count() == 50


def test_two_tabs_merge_different_fields_and_show_a_conflict_on_the_same(tablet):
    tablet.count(3, chinook=1)
    other = tablet.second_tab()
    other.open(f"tower?date={DAY}&hour=3")
    tablet.tap("Chinook Up")
    other.tap("Chum Up")
    tablet.save()
    other.save()
    other.wait_until_sent()
    assert TowerCount.objects.get().up == {"chinook": 2, "chum": 1}
    assert not Conflict.objects.exists()

    tablet.tap("Chinook Up")
    other.tap("Chinook Up", 2)
    tablet.save()
    other.save()
    for tab in (tablet, other):
        expect(tab.status).to_have_text("All sent · 1 conflict")
        expect(tab.page.locator(".sides")).to_have_text(re.compile("Chinook 3.*Chinook 4"))


def test_two_tablets_that_fill_one_hour_both_see_the_conflict(browsers, tablet, crew):
    other = Tablet.enrolled(browsers, crew)
    cut_signal(tablet, other)
    tablet.count(3, chinook=1)
    other.count(3, chinook=2)
    restore_signal(tablet)
    restore_signal(other)
    tablet.sync()
    for each in (tablet, other):
        expect(each.page.locator(".sides")).to_have_text(re.compile("Chinook 1.*Chinook 2"))
    states = {count.state: count.up["chinook"] for count in TowerCount.objects.all()}
    assert states == {"active": 1, "contested": 2}


def test_a_rescue_file_loads_on_another_device_and_nothing_counts_twice(
    browsers, tablet, biologist, tmp_path
):
    cut_signal(tablet)
    tablet.count(3, chinook=2)
    tablet.count(3, chinook=1)
    tablet.open("queue")
    with tablet.page.expect_download() as download:
        tablet.tap("Save entries to a file")
    text = Path(download.value.path()).read_text()
    assert "upriver_" not in text

    office = Tablet.enrolled(browsers, biologist, device="desktop")
    office.open("queue")
    for content, words in [
        (text[:-40], "cut short"),
        (text.replace("alder/2025", "alder", 1), "Entry 1 of this file is damaged"),
        (text, "Loaded 2 entries"),
        (text, "2 entries had been loaded before"),
    ]:
        file = {"name": "entries.json", "mimeType": "application/json", "buffer": content.encode()}
        office.page.locator("[type=file]").set_input_files(file)
        expect(office.page.get_by_text(words)).to_be_visible()
    office.wait_until_sent()
    assert chinook_by_hour() == {3: 3}
    office.page.goto("/stations/alder/2025/tablet-file/")
    office.page.locator("[type=file]").set_input_files(file)
    office.tap("Upload")
    expect(office.page.get_by_text("2 had arrived already")).to_be_visible()
    restore_signal(tablet)
    assert Version.objects.filter(form="tower_count").count() == 2


def test_a_server_restored_from_a_backup_gets_its_entries_back(tablet, season):
    backed_up = Season.objects.get().revision
    tablet.count(3, chinook=2)
    tablet.wait_until_sent()
    cut_signal(tablet)
    for model in (Version, Receipt, TowerCount):
        model.objects.all()._raw_delete("default")
    Season.objects.update(revision=backed_up)
    tablet.count(4, chinook=1)
    restore_signal(tablet)
    assert chinook_by_hour() == {3: 2, 4: 1}


def choose_season(tablet, name):
    tablet.open("season")
    tablet.tap(name)
    expect(tablet.page.get_by_role("navigation", name="Forms")).to_be_visible()


def test_a_tablet_enrolled_since_the_backup_doubts_every_season_until_it_has_resent(
    browsers, server, station, season, crew, tmp_path, monkeypatch, settings
):
    browsers.allow_errors("status of 401", "status of 404")
    call_command("backup", output=tmp_path / "backup.zip")
    tablet = Tablet.enrolled(browsers, crew)
    tablet.count(3, chinook=2)
    tablet.wait_until_sent()
    tablet.open(f"record?id={TowerCount.objects.get().pk}")
    add_photos(tablet, picture())
    tablet.wait_until_sent()
    for year, hour in [(2026, 4), (2027, 5)]:
        stations.create_season(station=station, year=year)
        choose_season(tablet, f"Alder River {year}")
        tablet.count(hour, chinook=1, date=f"{year}-07-14")
        tablet.wait_until_sent()

    server.stop()
    # This process stays connected, which the restore would otherwise refuse.
    monkeypatch.setattr(restoring, "_sole_use", nullcontext)
    settings.UPRIVER_HOME = tmp_path
    call_command("restore", tmp_path / "backup.zip", replace=True)
    stations.create_season(station=station, year=2027)
    server.start()
    tablet.sync()
    expect(tablet.status).to_have_text("4 unconfirmed · not syncing")
    cut_signal(tablet)
    tablet.open("queue")
    tablet.page.reload()
    expect(tablet.status).to_have_text("4 unconfirmed · offline")
    expect(tablet.page.get_by_role("heading", name="may have lost entries")).to_be_visible()

    tablet.page.context.unroute(SYNC)
    tablet.open("enrol")
    tablet.cell("Username").fill("crew")
    tablet.type_in("Password", PASSWORD)
    # The season 2026 is not there to take its count.
    expect(tablet.status).to_have_text("1 unconfirmed")
    assert chinook_by_hour() == {3: 2, 5: 1}
    assert Photo.objects.get().record_id == TowerCount.objects.get(hour=3).pk
    stations.create_season(station=station, year=2026)
    tablet.sync()
    tablet.wait_until_sent()
    assert chinook_by_hour() == {3: 2, 4: 1, 5: 1}


def test_a_restore_that_shows_in_one_season_resends_the_others(tablet, station):
    stations.create_season(station=station, year=2026)
    tablet.count(3, chinook=2)
    tablet.wait_until_sent()
    choose_season(tablet, "Alder River 2026")
    tablet.count(4, chinook=1, date="2026-07-14")
    tablet.wait_until_sent()
    with transaction.atomic():
        for model in (Version, Receipt, TowerCount):
            model.objects.all()._raw_delete("default")
        Season.objects.update(epoch=uuid4())
    tablet.open("queue")
    with tablet.page.expect_request(lambda request: request.method == "POST"):
        tablet.sync()
    expect(tablet.page.get_by_role("heading", name="Every entry has reached")).to_be_visible()
    assert chinook_by_hour() == {3: 2, 4: 1}


def test_entries_held_in_last_years_season_are_warned_of_and_moved(
    browsers, tablet, station, biologist
):
    Season.objects.update(stage="final", last_release=1)
    following = stations.create_season(station=station, year=2026)
    tablet.set_clock("2026-07-14T18:00:00Z")
    tablet.open("home")
    expect(tablet.page.get_by_text("2026-07-14, is outside the season")).to_be_visible()
    tablet.count(3, chinook=2, date="2026-07-14")
    expect(tablet.status).to_have_text("All sent · 1 held")

    office = browsers.open(biologist, device="phone")
    office.goto("/stations/alder/2025/review/late/")
    office.get_by_label("Why").fill("The tablet was left on last year")
    office.get_by_role("button", name="Move the 1 dated 2026").click()
    expect(office.get_by_text("Moved to Alder River 2026: 1.")).to_be_visible()
    tablet.sync()
    expect(tablet.status).to_have_text("All sent")
    assert TowerCount.counting(following).get().up["chinook"] == 2
    choose_season(tablet, "Alder River 2026")
    expect(tablet.page.get_by_text("is outside the season")).to_have_count(0)
    tablet.open("tower-grid?date=2026-07-14")
    expect(tablet.cell("03:00 Chinook up")).to_have_value("2")
