"""Imports beside a real server, whose crew goes on saving."""

import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import requests
from django.db import connection, connections

from config import celery_app
from fieldforms.errors import Refused
from fieldforms.importers import drafts, running, undoing
from fieldforms.importers.files import Upload
from fieldforms.importers.layout import all_layouts
from fieldforms.models import Flag, Season, Version
from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.imports import Draft, Import
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services import accounts
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.protocols import change_protocol
from tests.support.installation import wait_for

FISH = "date,species,tag\n2025-07-14,coho,101\n2025-07-15,coho,102\n"
OWN = {"station": "alder", "year": 2025, "event": "marking", "create": True}
KILLED = """
import os
from tests.fieldforms.services.test_aside import import_fish, running
running.MOST_BYTES_IN_PLACE = 0
import_fish(before_commit=lambda result: os._exit(9))
"""


def import_fish(text=FISH, options=OWN, layout="fish", **how):
    files = {all_layouts()[layout].files[0].name: [Upload("fish.csv", text.encode())]}
    return running.run_import(layout=all_layouts()[layout], files=files, options=options, **how)


@pytest.fixture(autouse=True)
def _every_import_is_large(monkeypatch):
    monkeypatch.setattr(running, "MOST_BYTES_IN_PLACE", 0)
    monkeypatch.setattr(undoing, "MOST_RECORDS_IN_PLACE", 0)


class Tablet:
    def __init__(self, server, token):
        self.url = f"{server.url}/api/v1/stations/alder/seasons/2025/sync/"
        self.headers = {"Authorization": f"Bearer {token}"}

    def save(self, form="fish", record_id=None, base_version=0, **values):
        operation = {"form": form, "values": values, "base_version": base_version}
        operation |= {
            "operation_id": str(uuid.uuid4()),
            "record_id": str(record_id or uuid.uuid4()),
        }
        body = {"operations": [operation]}
        (answer,) = requests.post(self.url, json=body, headers=self.headers).json()["results"]
        assert answer["status"] == "applied", answer

    def mark(self, tag):
        self.save(event="marking", date="2025-07-16", species="chinook", tag=tag)

    def pull(self, since=0):
        return requests.get(self.url, {"since": since}, headers=self.headers).json()


@pytest.fixture
def tablet(server, season, crew):
    return Tablet(server, accounts.issue_token(user=crew, name="Tablet", purpose="write")[1])


@contextmanager
def held(monkeypatch, **how):
    """An import that has written all its records, and goes on once the block has ended."""
    written, go, write = threading.Event(), threading.Event(), running._write

    def write_and_wait(job, layout, grouped, progress):
        write(job, layout, grouped, progress)
        written.set()
        while not go.wait(0.02):
            progress(0, 1)

    def work():
        try:
            return import_fish(**how)
        finally:
            written.set()
            connections.close_all()

    monkeypatch.setattr(running, "_write", write_and_wait)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(work)
        written.wait()
        try:
            yield
        finally:
            go.set()
        result.result()


def tags(records):
    return [record["values"]["tag"] for record in records]


@pytest.mark.parametrize("in_place", [0, 10**6], ids=["large", "small"])
def test_a_save_passes_an_import_that_nobody_sees_until_it_is_whole(
    tablet, season, monkeypatch, in_place
):
    monkeypatch.setattr(running, "MOST_BYTES_IN_PLACE", in_place)
    with held(monkeypatch):
        tablet.mark("101")
        during = tablet.pull()
        assert tags(during["records"]) == ["101"]
        assert "coho" not in during["setup"]["protocol"]["species"]
        assert not Import.objects.exists()
    after = tablet.pull(during["revision"])
    assert tags(after["records"]) == ["101", "102"]
    assert "coho" in after["setup"]["protocol"]["species"]
    assert Fish.counting(season).count() == 3


def test_a_flag_that_takes_a_save_and_an_imported_fish_is_raised(tablet, season, monkeypatch):
    with held(monkeypatch, text=FISH.replace("coho", "chinook")):
        tablet.mark("101")
    standing = Flag.objects.filter(cleared_at=None, message__contains="101")
    assert standing.exists()


def test_an_hour_that_the_crew_counts_meanwhile_stands(tablet, season, monkeypatch):
    sheet = "site,date,hour,clarity,up_chinook\ntower,2025-07-14,6,2,9\ntower,2025-07-14,7,2,4\n"
    options = {"station": "alder", "year": 2025}
    with held(monkeypatch, text=sheet, layout="tower-counts", options=options):
        tablet.save("tower_count", date="2025-07-14", hour=6, clarity=2, up={"chinook": 3})
    counts = TowerCount.objects.order_by("hour").values_list("state", "up")
    assert list(counts) == [("active", {"chinook": 3}), ("active", {"chinook": 4})]
    assert Import.objects.get().report["records"]["kept"] == 1


def test_settings_changed_meanwhile_are_not_lost(tablet, season, monkeypatch):
    with held(monkeypatch):
        change_protocol(season=season, actor=COMMAND_LINE, settings={"species": ["pink"]})
    assert list(SeasonSettings.of(Season.objects.get()).species) == ["pink", "coho"]


def test_storing_gives_way_to_a_save_and_is_tried_again(tablet, season):
    with ThreadPoolExecutor(1) as pool:
        saves = []

        def stall_until_it_gives_way(result):
            if not saves:
                saves.append(pool.submit(tablet.mark, "7"))
                wait_for(lambda: busy_query() and saves[0].done(), "the save")

        assert import_fish(before_commit=stall_until_it_gives_way).stored
        saves[0].result()
    assert tags(tablet.pull()["records"]) == ["7", "101", "102"]


def test_a_worker_previews_and_imports_while_the_slow_one_is_stuck(
    server, season, biologist, monkeypatch
):
    monkeypatch.setattr(drafts, "MOST_BYTES_IN_A_REQUEST", 0)
    celery_app.send_task("estimation.sweep", queue="slow")
    slow = wait_for(lambda: server.child("slow"), "the slow worker")
    slow.suspend()
    try:
        files = {"file": [Upload("fish.csv", FISH.encode())]}
        layout = all_layouts()["fish"]
        drafts.start_draft(season=season, user=biologist, layout=layout, files=files, options={})
        draft = wait_for(Draft.objects.filter(work="").first, "the preview", timeout=180)
        drafts.confirm_draft(draft=draft, skip_bad_rows=False)
        wait_for(lambda: Fish.objects.count() == 2, "the import")
    finally:
        slow.resume()


def busy_query():
    with connection.cursor() as cursor:
        cursor.execute(
            "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000) "
            "SELECT max(i) FROM n"
        )
        return cursor.fetchone()


def test_a_killed_import_leaves_nothing_and_can_be_run_again(server, tablet, season):
    assert server.run("shell", "-c", KILLED, check=False).returncode == 9
    assert not Version.objects.exists()
    assert Season.objects.get().revision == season.revision
    tablet.mark("7")
    import_fish()
    assert Fish.counting(season).count() == 3


def test_a_new_station_is_previewed_imported_and_undone_aside(transactional_db):
    assert import_fish(dry_run=True).report["records"]["added"] == 2
    assert not Season.objects.exists()
    done = import_fish()
    season = done.seasons.get()
    assert season.revision == Version.objects.last().revision
    undoing.undo_import(import_id=done.id)
    assert list(Fish.objects.values_list("state", "version")) == [("voided", 2)] * 2


def test_a_refusal_at_the_last_moment_stores_nothing(transactional_db, season):
    def refuse(result):
        raise Refused("No.")

    with pytest.raises(Refused):
        import_fish(before_commit=refuse)
    assert not Fish.objects.exists()
