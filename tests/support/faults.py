"""Tablets that keep writing while something breaks, and the reckoning afterwards."""

import datetime
import itertools
import json
import resource
import threading
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import requests

from tests.support.installation import wait_for

SEASON = "/api/v1/stations/alder/seasons/2025"
FIRST_HOUR = datetime.datetime(2025, 5, 1)
HOURS = 4000
# No stream, and no wait for one, outlasts this.
LONGEST_SECONDS = 240
NO_CONNECTION = "no connection"


def inside(installation, function):
    code = f"from tests.support.audit import {function}; {function}()"
    return json.loads(installation.run("shell", "-v0", "-c", code, timeout=300).stdout)


class Tablets:
    """Each enters a count, corrects it, and goes on. It resends until it has an answer."""

    def __init__(self, installation, count=3):
        self.installation, self.count = installation, count
        token = inside(installation, "seed")
        self.headers = {"Authorization": f"Bearer {token}", "X-Forwarded-Proto": "https"}
        self.acknowledged, self.failures, self.slowest = [], [], 0
        self._hours, self._finish = itertools.count(), threading.Event()

    def new_count(self):
        number = next(self._hours)
        moment = FIRST_HOUR + datetime.timedelta(hours=number % HOURS)
        values = {"site": "tower", "date": str(moment.date()), "hour": moment.hour, "clarity": 2}
        return {
            "operation_id": str(uuid.uuid4()),
            "record_id": str(uuid.uuid4()),
            "form": "tower_count",
            "base_version": 0,
            "values": values | {"up": {"chinook": number % 11, "chum": number % 7}},
        }

    def push(self, *operations):
        address, body = f"{self.installation.url}{SEASON}/sync/", {"operations": operations}
        return requests.post(address, json=body, headers=self.headers, timeout=60)

    def pull(self, **cursor):
        address = f"{self.installation.url}{SEASON}/sync/"
        return requests.get(address, cursor, headers=self.headers, timeout=60).json()

    def deliver(self, operation):
        deadline = time.monotonic() + LONGEST_SECONDS
        while time.monotonic() < deadline:
            began = time.monotonic()
            try:
                reply = self.push(operation)
            except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                reply = None
            self.slowest = max(self.slowest, time.monotonic() - began)
            if reply is not None and reply.status_code == 200:
                (answer,) = reply.json()["results"]
                assert answer["status"] in ("applied", "already_applied"), answer
                self.acknowledged.append(operation)
                return
            self.failures.append(NO_CONNECTION if reply is None else reply.status_code)
            time.sleep(0.2)
        raise TimeoutError("An entry was never acknowledged.")

    @contextmanager
    def writing(self, *, may_meet=()):
        """Ends once every entry that was begun is acknowledged."""
        self.failures, self.slowest = [], 0
        self._finish.clear()
        with ThreadPoolExecutor(self.count) as pool:
            streams = [pool.submit(self._write) for _ in range(self.count)]
            try:
                self.wait_for_saves()
                yield
            finally:
                self.finish()
        for stream in streams:
            stream.result()
        assert set(self.failures) <= set(may_meet), Counter(self.failures)

    def finish(self):
        """Begin no new entry, so that no later save can make up for a lost message."""
        self._finish.set()

    def wait_for_saves(self, more=12):
        goal = len(self.acknowledged) + more
        wait_for(lambda: len(self.acknowledged) >= goal, "saves", timeout=LONGEST_SECONDS)

    def wait_for_failures(self, more=6):
        goal = len(self.failures) + more
        wait_for(lambda: len(self.failures) >= goal, "failures", timeout=LONGEST_SECONDS)

    def health(self):
        return requests.get(f"{self.installation.url}/health/", timeout=60).json()

    def wait_until_fresh(self):
        def fresh():
            return self.health()["oldest_stale_seconds"] == 0

        time.sleep(0.1)  # The age is rounded to a tenth of a second.
        wait_for(fresh, "fresh results", timeout=LONGEST_SECONDS, interval=0.2)

    def audit(self):
        """Every acknowledged entry is there once, and the results equal a recompute."""
        self.wait_until_fresh()
        found, sent = inside(self.installation, "report"), self.acknowledged
        assert sorted(found["operations"]) == sorted(each["operation_id"] for each in sent)
        assert found["versions"] == Counter(each["record_id"] for each in sent)
        assert found["chinook"] == {e["record_id"]: e["values"]["up"]["chinook"] for e in sent}
        assert found["days"]
        assert (found["differing"], found["failed"]) == ([], []), found["differing"]

    def _write(self):
        deadline = time.monotonic() + LONGEST_SECONDS
        while not self._finish.is_set() and time.monotonic() < deadline:
            count = self.new_count()
            self.deliver(count)
            more = {"up": {"chinook": count["values"]["up"]["chinook"] + 1}}
            if not self._finish.wait(0.05):
                edit = {"operation_id": str(uuid.uuid4()), "base_version": 1, "values": more}
                self.deliver(count | edit)


def kill_web_processes(deployed, tablets):
    """The serving processes alone, which Gunicorn must replace."""
    with tablets.writing(may_meet=[NO_CONNECTION]):
        for process in deployed.parts["web"].family()[1:]:
            process.kill()
        tablets.wait_for_saves()


def kill_web(deployed, tablets):
    with tablets.writing(may_meet=[NO_CONNECTION]):
        deployed.parts["web"].kill()
        tablets.wait_for_failures()
        tablets.finish()
        deployed.parts["web"].start()


def kill_workers(deployed, tablets):
    workers = [part for name, part in deployed.parts.items() if name.startswith("fast-worker")]
    with tablets.writing():
        for worker in workers:
            worker.kill()
            tablets.wait_for_saves()
    time.sleep(0.1)
    assert tablets.health()["oldest_stale_seconds"] > 0
    for worker in workers:
        worker.start()


def kill_redis(deployed, tablets):
    with tablets.writing():
        deployed.redis.kill()
        tablets.wait_for_saves()
    assert tablets.health().items() >= {("status", "degraded"), ("broker", "down")}
    deployed.redis.start()


def kill_postgres(deployed, tablets):
    with tablets.writing(may_meet=[503]):
        deployed.postgres.kill()
        tablets.wait_for_failures()
        tablets.finish()
        health = tablets.health()
        deployed.postgres.start()
    assert health.items() >= {("status", "down"), ("database", "down"), ("broker", "ok")}


def kill_embedded_server(installation, tablets):
    with tablets.writing(may_meet=[NO_CONNECTION]):
        installation.kill()
        tablets.wait_for_failures()
        tablets.finish()
        installation.start()


def kill_embedded_children(installation, tablets):
    """The supervisor must replace each."""
    with tablets.writing(may_meet=[NO_CONNECTION]):
        for role in ("web", "fast"):
            installation.child(role).kill()
            tablets.wait_for_saves()


def forbid_writing(installation, tablets):
    """A full disk, staged without privileges: no file of the server's may be written at all."""
    processes = installation.children()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    with tablets.writing(may_meet=[503]):
        for process in processes:
            process.rlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
        tablets.wait_for_failures()
        tablets.finish()
        for process in processes:
            process.rlimit(resource.RLIMIT_FSIZE, usual)
