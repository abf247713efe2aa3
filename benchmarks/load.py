"""200 tablets at 50 stations sync 100 entries a second, against docker-compose.yml's processes."""

import argparse
import datetime
import http.client
import itertools
import json
import sys
import tempfile
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import psycopg

from tests.support.deployment import Deployment, deployment
from tests.support.installation import wait_for

STATIONS, TABLETS_EACH, DAYS_SO_FAR = 50, 4, 30
FLAT_OUT_SECONDS, FLAT_OUT_CLIENTS = 10, 16
BEHIND = """
    SELECT count(DISTINCT s.id) FROM fieldforms_season s JOIN estimation_result r
    ON r.season_id = s.id WHERE r.revision < s.revision
"""
RECEIPTS = "SELECT count(*) FROM fieldforms_receipt"
Send = Callable[[], bool]


def seed() -> None:
    """Runs inside the installation: stations in mid-season, and a token for each tablet."""
    from benchmarks.seed import counted_season, station_with_crew
    from fieldforms.services.accounts import issue_token

    seeded = []
    for number in range(STATIONS):
        station, crew = station_with_crew(f"river-{number}")
        next_day = station.now().date() - datetime.timedelta(days=5)
        first_day = next_day - datetime.timedelta(days=DAYS_SO_FAR)
        season = counted_season(station, next_day.year, first_day, DAYS_SO_FAR)
        tokens = [
            issue_token(user=crew, name="Tablet", purpose="tablet")[1] for _ in range(TABLETS_EACH)
        ]
        path = f"/api/v1/stations/{station.code}/seasons/{season.year}/sync/"
        seeded.append({"path": path, "tokens": tokens, "next_day": next_day.isoformat()})
    print(json.dumps(seeded))


def poster(port: int, path: str, token: str, body: Callable[[], Any], expected: bytes) -> Send:
    link = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    headers = {
        "Authorization": f"Bearer {token}",
        "Content-Type": "application/json",
        "X-Forwarded-Proto": "https",
        "Host": "localhost",
    }

    def send() -> bool:
        try:
            link.request("POST", path, json.dumps(body()).encode(), headers)
            reply = link.getresponse()
            return expected in reply.read() and reply.status < 300
        except (OSError, http.client.HTTPException):
            link.close()
            return False

    return send


def count_at(hours: Iterator[int], start: str) -> dict[str, Any]:
    moment = datetime.datetime.fromisoformat(start) + datetime.timedelta(hours=next(hours))
    return {
        "date": str(moment.date()),
        "hour": moment.hour,
        "up": {"chinook": moment.hour % 7, "chum": 3},
    }


def tablets(port: int, seeded: list[dict[str, Any]]) -> list[Send]:
    def at(station: dict[str, Any]) -> list[Send]:
        hours = itertools.count()

        def body() -> dict[str, Any]:
            ids = {"operation_id": str(uuid.uuid4()), "record_id": str(uuid.uuid4())}
            values = count_at(hours, station["next_day"]) | {"clarity": 2}
            return {"operations": [{**ids, "form": "tower_count", "values": values}]}

        return [poster(port, station["path"], t, body, b'"applied"') for t in station["tokens"]]

    return [send for group in zip(*map(at, seeded), strict=True) for send in group]


def steady(senders: list[Send], rate: float, seconds: float) -> tuple[list[float], int]:
    """Each request is timed from when it was due, so a slow server cannot slow the load."""
    start, interval = time.perf_counter() + 1, len(senders) / rate

    def one_tablet(number: int) -> list[tuple[float, bool]]:
        outcomes = []
        for due in np.arange(number / rate, seconds, interval) + start:
            time.sleep(max(0, due - time.perf_counter()))
            ok = senders[number]() if time.perf_counter() < start + seconds + 30 else False
            outcomes.append(((time.perf_counter() - due) * 1000, ok))
        return outcomes

    with ThreadPoolExecutor(len(senders)) as pool:
        outcomes = list(itertools.chain(*pool.map(one_tablet, range(len(senders)))))
    return [ms for ms, _ in outcomes], sum(not ok for _, ok in outcomes)


def cpu_seconds(deployed: Deployment) -> Counter[str]:
    parts = deployed.parts
    services = {
        "web": [parts["web"]],
        "PostgreSQL": [deployed.postgres],
        "workers": [parts["fast-worker"], parts["fast-worker-2"]],
    }
    used: Counter[str] = Counter()
    for name, group in services.items():
        for process in (each for service in group for each in service.family()):
            with suppress(psutil.NoSuchProcess):
                used[name] += sum(process.cpu_times()[:4])
    return used


def describe_cpu(used: Counter[str], syncs: int) -> str:
    each = ", ".join(f"{name} {seconds * 1000 / syncs:.1f}" for name, seconds in used.items())
    return f"ms of CPU for each sync: {each}"


def report_flat_out(deployed: Deployment, senders: list[Send]) -> None:
    """Clients that never pause."""
    before, end = cpu_seconds(deployed), time.perf_counter() + FLAT_OUT_SECONDS

    def one_client(number: int) -> int:
        own = itertools.cycle(senders[number::FLAT_OUT_CLIENTS])
        in_time = itertools.takewhile(lambda _: time.perf_counter() < end, own)
        return sum(send() for send in in_time)

    with ThreadPoolExecutor(FLAT_OUT_CLIENTS) as pool:
        answered = sum(pool.map(one_client, range(FLAT_OUT_CLIENTS)))
    cpu = describe_cpu(cpu_seconds(deployed) - before, answered)
    print(f"flat out, {answered / FLAT_OUT_SECONDS:.0f} a second; {cpu}")


def seconds_until_fresh(database: Any) -> float:
    began = time.perf_counter()
    wait_for(lambda: database.execute(BEHIND).fetchone() == (0,), "fresh estimates", timeout=300)
    return time.perf_counter() - began


def report_steady(
    deployed: Deployment, database: Any, senders: list[Send], rate: float, seconds: float
) -> None:
    (receipts,) = database.execute(RECEIPTS).fetchone()
    before = cpu_seconds(deployed)
    times, errors = steady(senders, rate, seconds)
    fresh = seconds_until_fresh(database)
    stored = database.execute(RECEIPTS).fetchone()[0] - receipts
    memory = max(each.memory_info().rss for each in deployed.parts["web"].family()) / 2**20
    median, p95 = np.percentile(times, [50, 95])
    print(f"{len(times)} syncs at {rate:g} a second: {stored} stored, {errors} errors")
    print(f"median {median:.0f} ms, p95 {p95:.0f} ms (target 200), max {max(times):.0f} ms")
    print(f"every estimate fresh {fresh:.1f} s after the last answer (target 2)")
    print(describe_cpu(cpu_seconds(deployed) - before, len(times)))
    print(f"largest web process {memory:.0f} MB (target 250)", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--rate", type=float, default=100)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, deployment(Path(folder)) as deployed:
        print(f"Seeding, at load average {psutil.getloadavg()[0]:.1f}...", file=sys.stderr)
        seeding = deployed.run("shell", "-v0", "-c", "from benchmarks.load import seed; seed()")
        deployed.env["UPRIVER_DAILY_FITS"] = "0"
        deployed.up("fast-worker")
        seeded = json.loads(seeding.stdout)
        senders = tablets(deployed.port, seeded)
        with psycopg.connect(deployed.postgres.url, autocommit=True) as database:
            database.execute("ANALYZE")
            assert all(send() for send in senders), deployed.output
            seconds_until_fresh(database)
            report_steady(deployed, database, senders, options.rate, options.seconds)
            report_flat_out(deployed, senders)


if __name__ == "__main__":
    main()
