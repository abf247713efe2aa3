"""The cost of a save, a recompute and a dashboard: one season against 100 stations × 30 years."""

import datetime
import statistics
import sys
import tempfile
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

STATIONS, YEARS, DAYS, REPEATS = 100, 30, 40, 30


def copy_station(source: Any, code: str) -> None:
    """Copies its seasons, counts, versions and results in SQL: writing them would take an hour."""
    from django.db import connection

    from benchmarks.seed import station_with_crew
    from estimation.models import Result
    from fieldforms.models import Season, Version
    from fieldforms.models.counts import TowerCount

    station, _ = station_with_crew(code)
    Season.objects.bulk_create(Season(station=station, year=s.year) for s in source.seasons.all())
    # Ids that share a prefix keep each copy's index entries together, which is far quicker.
    new_id = f"overlay(md5(t.{{}}::text) placing '{station.pk * 2:02x}' from 1)::uuid"
    changed = {
        "season_id": "copy.id",
        "site_id": str(station.sites.get().pk),
        "record_id": new_id.format("record_id"),
    }
    for model in (TowerCount, Version, Result):
        own = {"id": new_id.format("id")} if model is TowerCount else {}
        names = [f.column for f in model._meta.concrete_fields if f.column != "id" or own]
        values = ", ".join((changed | own).get(name, f't."{name}"') for name in names)
        columns = ", ".join(f'"{name}"' for name in names)
        connection.cursor().execute(
            f"""INSERT INTO {model._meta.db_table} ({columns}) SELECT {values}
            FROM {model._meta.db_table} t JOIN fieldforms_season s ON s.id = t.season_id
            JOIN fieldforms_season copy ON copy.year = s.year AND copy.station_id = %s
            WHERE s.station_id = %s""",
            [station.pk, source.pk],
        )


def costs(season: Any, crew: Any, first_hour: datetime.datetime) -> dict[str, float]:
    """Median milliseconds by wall clock, in this process, so that the database's share counts."""
    from django.db import connection
    from django.test import Client

    from estimation import tasks
    from fieldforms.access import season_url
    from fieldforms.services.accounts import issue_token

    connection.cursor().execute("ANALYZE")
    secret = issue_token(user=crew, name="Tablet", purpose="tablet")[1]
    tablet = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {secret}"})
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(crew)
    hours = (first_hour + datetime.timedelta(hours=n) for n in range(REPEATS))

    def save() -> None:
        moment = next(hours)
        values = {"date": str(moment.date()), "hour": moment.hour, "up": {"chinook": 5, "chum": 9}}
        ids = {"operation_id": str(uuid.uuid4()), "record_id": str(uuid.uuid4())}
        body = {"operations": [{**ids, "form": "tower_count", "values": values}]}
        assert (
            "applied" in tablet.post(season_url("api:sync", season), body, "application/json").text
        )

    def dashboard() -> None:
        assert browser.get(season_url("dashboard", season)).status_code == 200

    steps: dict[str, Callable[[], None]] = {
        "save": save,
        "recompute": lambda: tasks.recompute(season.pk),
        "dashboard": dashboard,
    }
    times: dict[str, list[float]] = {name: [] for name in steps}
    for _ in range(REPEATS):
        for name, step in steps.items():
            began = time.perf_counter()
            step()
            times[name].append((time.perf_counter() - began) * 1000)
    return {name: statistics.median(each) for name, each in times.items()}


def measure() -> None:
    """Runs inside the installation."""
    from django.db import connection

    from benchmarks.seed import counted_season, station_with_crew
    from estimation import engine

    station, crew = station_with_crew("measured")
    next_day = station.now().date() - datetime.timedelta(days=3)
    first_day = next_day - datetime.timedelta(days=DAYS)
    season = counted_season(station, next_day.year, first_day, DAYS)
    midnight = datetime.datetime.combine(next_day, datetime.time())
    alone = costs(season, crew, midnight)

    for back in range(YEARS - 1, 0, -1):
        then = first_day - datetime.timedelta(days=round(back * 365.25))
        counted_season(station, season.year - back, then, DAYS)
    engine.recompute(season.pk)
    # The copies are consistent by construction, so their foreign keys need no checking.
    connection.cursor().execute("SET session_replication_role = replica")
    for number in range(1, STATIONS):
        print(f"\rCopying station {number} of {STATIONS - 1}", end="", file=sys.stderr)
        copy_station(station, f"river-{number}")
    connection.cursor().execute("RESET session_replication_role")
    connection.cursor().execute("CHECKPOINT")
    among_many = costs(season, crew, midnight + datetime.timedelta(hours=REPEATS))
    for name, few in alone.items():
        many = among_many[name]
        print(f"{name:<10} {few:6.1f} alone, {many:6.1f} ms among all: {many / few:.2f}× (≤ 1.5)")


def main() -> None:
    from benchmarks.harness import STACKS

    with (
        tempfile.TemporaryDirectory() as folder,
        STACKS["servers"].installation(Path(folder, "home")) as installation,
    ):
        code = "from benchmarks.scale import measure; measure()"
        print(installation.run("shell", "-v0", "-c", code, timeout=1800).stdout, end="")


if __name__ == "__main__":
    main()
