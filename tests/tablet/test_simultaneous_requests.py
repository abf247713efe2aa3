"""Runs on whichever database the suite is on; CI runs it on SQLite and on PostgreSQL."""

import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import requests

from fieldforms.models import Token, Version
from fieldforms.models.counts import TowerCount
from fieldforms.services.accounts import issue_token

REQUESTS, HOURS = 5, 6


def test_five_identical_requests_at_once_make_one_record(server, season, crew):
    _, secret = issue_token(user=crew, name="Tablet", purpose=Token.Purpose.TABLET)
    together = threading.Barrier(REQUESTS)

    def push(operation):
        together.wait(60)
        reply = requests.post(
            f"{server.url}/api/v1/stations/alder/seasons/2025/sync/",
            json={"operations": [operation]},
            headers={"Authorization": f"Bearer {secret}"},
            timeout=60,
        )
        return reply.json()["results"][0]["status"]

    for hour in range(HOURS):
        operation = {
            "operation_id": str(uuid.uuid4()),
            "record_id": str(uuid.uuid4()),
            "form": "tower_count",
            "base_version": 0,
            "values": {"date": "2025-07-14", "hour": hour, "up": {"chinook": 4}},
        }
        with ThreadPoolExecutor(REQUESTS) as pool:
            statuses = sorted(pool.map(push, [operation] * REQUESTS))
        assert statuses == ["already_applied"] * (REQUESTS - 1) + ["applied"]
    assert TowerCount.objects.count() == Version.objects.filter(form="tower_count").count() == HOURS
