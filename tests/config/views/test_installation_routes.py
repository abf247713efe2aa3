import datetime
import errno
import re
import shutil
from types import SimpleNamespace

import pytest
from django.db import OperationalError
from django.test import Client
from django.utils import timezone

from config.proxy import client_address
from estimation.engine import recomputing
from fieldforms.api import sync
from fieldforms.services.revisions import mark_changed

CODE = "a-long-enough-setup-code"


def test_health_gives_the_age_of_the_oldest_entry_that_results_lack(
    client, season, enter, monkeypatch
):
    enter("tower_count", date="2025-07-14", hour=1, up={"chinook": 4})
    recomputing.recompute(season.pk)
    fine = {"status": "ok", "database": "ok", "broker": "ok", "oldest_stale_seconds": 0}
    fine["disk"] = "ok"
    assert client.get("/health/").json() == fine
    mark_changed(season, "read by no analysis")
    later = timezone.now() + datetime.timedelta(minutes=10)
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: later)
        assert client.get("/health/").json() == fine

    enter("tower_count", date="2025-07-14", hour=2, up={"chinook": 4})
    monkeypatch.setattr(timezone, "now", lambda: later)
    enter("tower_count", date="2025-07-14", hour=3, up={"chinook": 4})
    reply = client.get("/health/")
    assert (reply.status_code, reply.json()["status"]) == (200, "degraded")
    assert reply.json()["oldest_stale_seconds"] == pytest.approx(600, abs=60)


@pytest.mark.parametrize(("megabytes", "disk"), [(100, "low"), (0, "full")])
def test_health_notices_a_disk_that_is_filling(client, db, monkeypatch, megabytes, disk):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=megabytes * 2**20))
    reply = client.get("/health/")
    assert reply.status_code == 200
    assert reply.json().items() >= {("status", "degraded"), ("disk", disk), ("database", "ok")}


@pytest.mark.parametrize(
    ("error", "status"),
    [(OperationalError("at host db"), 503), (OSError(errno.ENOSPC, "db"), 503), (KeyError(), 500)],
)
def test_an_outage_is_a_503_and_a_fault_is_not(api, crew, season, monkeypatch, error, status):
    def fail(**kwargs):
        raise error

    monkeypatch.setattr(sync, "pull", fail)
    tablet = api(crew)
    tablet.raise_request_exception = False
    reply = tablet.get("/api/v1/stations/alder/seasons/2025/sync/")
    assert (reply.status_code, "Retry-After" in reply) == (status, status == 503)
    assert b"host db" not in reply.content


def test_the_setup_code_leads_to_the_first_administrator_once(db, client, settings):
    settings.UPRIVER_SETUP_CODE = CODE
    assert client.get("/", follow=True).redirect_chain[-1][0] == "/welcome/"
    assert b"not this server" in client.post("/welcome/", {"code": CODE[:-1]}).content
    link = client.post("/welcome/", {"code": CODE}).url
    page = client.post(link, {"username": "admin", "password": "gravel-bar-at-dawn"}, follow=True)
    assert re.search(b"You are the administrator", page.content)
    assert Client().post("/welcome/", {"code": CODE}).url == "/login/"
    assert Client().get("/login/").status_code == 200


def test_without_a_setup_code_no_code_opens_a_new_installation(db, client):
    assert client.post("/welcome/", {"code": ""}).url == "/login/"
    assert client.get("/login/").status_code == 200


@pytest.mark.parametrize(
    ("header", "address"), [("192.0.2.9, 192.0.2.7", "192.0.2.7"), ("", "127.0.0.1")]
)
def test_behind_a_proxy_the_client_is_whom_the_proxy_saw(rf, header, address):
    request = rf.get("/", headers={"X-Forwarded-For": header})
    assert client_address(lambda request: request.META["REMOTE_ADDR"])(request) == address
