"""The cost of a save, a recompute and a dashboard: one season against 100 stations × 30 years."""

import datetime
import json
import statistics
import sys
import tempfile
import time
import uuid
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

STATIONS, YEARS, DAYS = 100, 30, 40
ROUNDS, WARM_UP, REPEATS = 4, 4, 20


def seed(stations: int, years: int) -> None:
    """Runs inside an installation. The last season's counts end at the station's midnight."""
    from benchmarks.copies import copy_station
    from benchmarks.seed import counted_season, station_with_crew

    station, _ = station_with_crew("measured")
    first_day = station.now().date() - datetime.timedelta(days=DAYS)
    for back in reversed(range(years)):
        then = first_day - datetime.timedelta(days=round(back * 365.25))
        counted_season(station, first_day.year - back, then, DAYS)
    copy_station(station, stations - 1)


def costs() -> None:
    """Runs inside an installation. Milliseconds by wall clock, so the database's share counts."""
    from django.test import Client

    from estimation.engine import tasks
    from fieldforms.access import season_url
    from fieldforms.models import Season
    from fieldforms.models.counts import TowerCount
    from fieldforms.services.accounts import issue_token

    season = Season.objects.filter(station__code="measured").latest("year")
    crew = season.station.memberships.get().user
    secret = issue_token(user=crew, name="Tablet", purpose="tablet")[1]
    tablet = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {secret}"})
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(crew)
    counts = TowerCount.counting(season).order_by("date", "hour")
    times = defaultdict(list)

    def timed(name: str, step: Callable[..., Any], *arguments: Any) -> Any:
        began = time.perf_counter()
        outcome = step(*arguments)
        times[name].append((time.perf_counter() - began) * 1000)
        return outcome

    def save(record_id: uuid.UUID, version: int, values: dict[str, Any]) -> None:
        ids = {"operation_id": str(uuid.uuid4()), "record_id": str(record_id)}
        operation = {**ids, "form": "tower_count", "base_version": version, "values": values}
        url = season_url("api:sync", season)
        assert "applied" in tablet.post(url, {"operations": [operation]}, "application/json").text

    for number in range(WARM_UP + REPEATS):
        last = counts.last()
        start = datetime.datetime.combine(last.date, datetime.time(last.hour))
        moment = start + datetime.timedelta(hours=1)
        values = {"date": str(moment.date()), "hour": moment.hour, "up": {"chinook": 5, "chum": 9}}
        timed("save", save, uuid.uuid4(), 0, values)
        timed("recompute", tasks.recompute, season.pk)
        assert timed("dashboard", browser.get, season_url("dashboard", season)).status_code == 200
        earlier = counts[24 * 25 + number]
        save(earlier.pk, earlier.version, {"up": {n: c + 1 for n, c in earlier.up.items()}})
        timed("recompute, a past day corrected", tasks.recompute, season.pk)
    print(json.dumps({name: each[WARM_UP:] for name, each in times.items()}))


def main() -> None:
    from benchmarks.harness import STACKS

    def call(installation: Any, function: str) -> str:
        code = f"from benchmarks import scale; scale.{function}"
        return str(installation.run("shell", "-v0", "-c", code).stdout)

    with (
        tempfile.TemporaryDirectory() as folder,
        STACKS["servers"].installation(Path(folder, "one")) as one,
        STACKS["servers"].installation(Path(folder, "many")) as many,
    ):
        print("Seeding, which takes some minutes and 4 GB of disk...", file=sys.stderr)
        call(one, "seed(1, 1)")
        call(many, f"seed({STATIONS}, {YEARS})")
        times: dict[str, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
        # In turns, so that a change in the machine's speed falls on both.
        for _ in range(ROUNDS):
            for side, installation in enumerate((one, many)):
                for name, each in json.loads(call(installation, "costs()")).items():
                    times[name][side].extend(each)
    for name, sides in times.items():
        alone, among = map(statistics.median, sides)
        print(f"{name:<32} {alone:5.1f} alone, {among:5.1f} ms among all: {among / alone:.2f}×")
    print("The target is 1.5×.")


if __name__ == "__main__":
    main()
