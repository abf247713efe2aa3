"""The tablet's real JavaScript, under Node, against the real API and write service."""

import json
import re
import shutil
import subprocess
import uuid
from pathlib import Path

import pytest
from django.db import transaction

from fieldforms.models import Conflict, Season, Source, Token, Version
from fieldforms.models.counts import TowerCount
from fieldforms.services.entries import entry_at

SEASON = "/api/v1/stations/alder/seasons/2025/"


def play(clients, *arguments):
    """Answer the devices' requests until they report how they ended."""
    node = shutil.which("node") or pytest.skip("Node.js is not installed.")
    command = [node, Path(__file__).with_name("three_devices.js"), *arguments]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, text=True, bufsize=1, **pipes) as devices:
        for asked in map(json.loads, devices.stdout):
            reply = "null"
            if "outcome" in asked:
                return asked["outcome"]
            if asked.get("command") == "back up":
                backup = transaction.savepoint()
            elif asked.get("command") == "paste":
                before = Version.objects.count()
                pasted = clients[0].post(f"{SEASON}messages/", {"text": asked["text"]}).json()
                assert not pasted["unread"]
                assert not asked.get("late") or Version.objects.count() == before
            elif asked.get("command") == "restore":
                transaction.savepoint_rollback(backup)
                Season.objects.update(epoch=uuid.uuid4())
            else:
                client, url = clients[asked["device"]], f"/api/v1/{asked['path']}"
                response = client.post(url, asked["body"]) if "body" in asked else client.get(url)
                assert response.status_code == 200
                reply = response.content.decode()
            print(reply, file=devices.stdin)
    pytest.fail("The devices stopped early.")


@pytest.mark.parametrize(
    ("seed", "server"), [(1, "steady"), (2, "steady"), (3, "restore"), (4, "relay"), (5, "relay")]
)
def test_three_devices_on_a_bad_network_end_equal_with_nothing_lost(
    season, crew, api, seed, server
):
    clients = [api(crew, Token.Purpose.TABLET, name=f"Tablet {n}") for n in range(3)]
    outcome = play(clients, str(seed), server)

    history = list(Version.objects.filter(form="tower_count").order_by("revision"))
    stored = {str(entry.id): (entry.state, entry.values) for entry in map(entry_at, history)}
    assert len(stored) == TowerCount.objects.count()
    stand_ins = {str(v.record_id) for v in history if (v.number, v.source) == (1, Source.RELAY)}
    assert bool(stand_ins) == (server == "relay")
    assert {stored.pop(each)[0] for each in stand_ins} <= {"voided"}
    for copy in outcome["copies"]:
        assert copy["queue"] == []
        assert {each["id"]: (each["state"], each["values"]) for each in copy["entries"]} == stored
    kept = json.dumps([(version.values, version.offered) for version in history])
    assert set(outcome["entered"]) <= set(map(int, re.findall(r"\d+", kept)))
    hours = list(TowerCount.counting(season).values_list("hour", flat=True))
    assert len(hours) == len(set(hours))

    assert all(outcome["faults"].values())
    assert set(Conflict.objects.values_list("kind", flat=True)) == {"field", "slot"}
