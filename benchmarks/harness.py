"""What the benchmarks share: options, a seeded server on each stack, and the report."""

import argparse
import json
import os
import platform
import sqlite3
import statistics
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import psycopg
import requests

from tests.support.installation import Installation, Stack, wait_for

STACKS = {
    "embedded": Stack(),
    "servers": Stack(
        os.environ.get("DATABASE_URL", "postgresql://postgres@127.0.0.1/postgres"),
        os.environ.get("CELERY_BROKER_URL", "redis://127.0.0.1:6379/0"),
    ),
}
WARM_UP = 5


class Bench:
    """A running server with the station of `benchmarks.seed`, and a client for each role."""

    def __init__(self, stack: str, installation: Installation, seeded: dict[str, Any]) -> None:
        self.stack = stack
        self.installation = installation
        self.season_id = seeded["season_id"]
        self.api = f"{installation.url}/api/v1{seeded['api']}"
        self.dashboard = f"{installation.url}{seeded['dashboard']}"
        self.tablet = requests.Session()
        self.tablet.headers["Authorization"] = f"Bearer {seeded['token']}"
        self.manager = requests.Session()
        self.manager.cookies.update(seeded["cookies"])
        self._next_hour = np.datetime64(seeded["next_day"], "h")

    def next_count(self) -> dict[str, Any]:
        """A sync operation for the next hour that nobody has counted."""
        date, hour = str(self._next_hour).split("T")
        self._next_hour += 1
        values = {"site": "tower", "date": date, "hour": int(hour), "clarity": 2}
        return {
            "operation_id": str(uuid.uuid4()),
            "record_id": str(uuid.uuid4()),
            "form": "tower_count",
            "base_version": 0,
            "values": values | {"up": {"chinook": 7, "chum": 12}, "down": {"chinook": 1}},
        }

    def save(self) -> int:
        """Sync one new count as a tablet does, and return its revision."""
        reply = self.tablet.post(f"{self.api}sync/", json={"operations": [self.next_count()]})
        reply.raise_for_status()
        (answer,) = reply.json()["results"]
        assert answer["status"] == "applied", answer
        return int(answer["record"]["revision"])

    def wait_for_estimate(self, revision: int, database: Any) -> None:
        query = (
            "SELECT 1 FROM estimation_result WHERE analysis = 'daily' AND error = '' "
            f"AND season_id = {self.season_id} AND revision >= {revision}"
        )
        wait_for(lambda: database.execute(query).fetchall(), "the estimate", interval=0.005)

    def database(self) -> closing[Any]:
        """A connection of our own: asking the server would slow what is being timed."""
        if url := self.installation.env.get("DATABASE_URL"):
            return closing(psycopg.connect(url, autocommit=True))
        return closing(sqlite3.connect(self.installation.home / "upriver.sqlite3"))


@contextmanager
def seeded_server(stack: str) -> Iterator[Bench]:
    with (
        tempfile.TemporaryDirectory() as folder,
        STACKS[stack].installation(Path(folder, "home")) as installation,
    ):
        print(f"Seeding and starting the {stack} stack...", file=sys.stderr)
        seeding = installation.run("shell", "-v0", "-c", "from benchmarks.seed import main; main()")
        installation.start()
        bench = Bench(stack, installation, json.loads(seeding.stdout))
        with bench.database() as database:
            for _ in range(WARM_UP):
                bench.wait_for_estimate(bench.save(), database)
        yield bench


def milliseconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return (time.perf_counter() - began) * 1000


def report(name: str, bench: Bench, times: list[float], *, target: float) -> None:
    p95 = np.percentile(times, 95)
    print(
        f"{name:<30} {bench.stack:<9} n {len(times):<4} median {statistics.median(times):6.1f}  "
        f"p95 {p95:6.1f}  max {max(times):6.1f} ms  "
        f"target {target:g}: {'met' if p95 <= target else 'MISSED'}",
        flush=True,
    )


def run(measure: Callable[[Bench, int], None], description: str | None) -> None:
    """Call `measure(bench, repeats)` on each stack that the command line asks for."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--stack", choices=list(STACKS), help="only this one")
    parser.add_argument("--repeats", type=int, default=100)
    options = parser.parse_args()
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, load average {psutil.getloadavg()[0]:.1f}"
    )
    for stack in [options.stack] if options.stack else STACKS:
        with seeded_server(stack) as bench:
            measure(bench, options.repeats)
