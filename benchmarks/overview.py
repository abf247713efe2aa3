"""How long the table of rivers takes to serve, with 100 stations in the middle of their runs."""

import datetime
import statistics
import tempfile
import time
from pathlib import Path

STATIONS, YEARS, DAYS, REPEATS = 100, 5, 40, 20


def measure() -> None:
    """Runs inside an installation. The page reads only results, so only those are copied."""
    from django.test import Client

    from benchmarks.seed import counted_season, station_with_crew
    from fieldforms.models import Membership, Season, Station

    first, _ = station_with_crew("measured")
    crew = first.memberships.get().user
    start = first.now().date() - datetime.timedelta(days=DAYS)
    for back in reversed(range(YEARS)):
        then = start - datetime.timedelta(days=round(back * 365.25))
        counted_season(first, start.year - back, then, DAYS)
    seasons = [(season, list(season.results.all())) for season in first.seasons.all()]
    kept = ("year", "protocol", "revision", "input_revisions", "changed_at", "last_entry_at")
    for number in range(1, STATIONS):
        name = f"river-{number}"
        station = Station.objects.create(code=name, name=name, area=f"Area {number % 8}")
        Membership.objects.create(station=station, user=crew, role="manager")
        for season, results in seasons:
            copy = Season.objects.create(station=station, **{n: getattr(season, n) for n in kept})
            for result in results:
                result.pk, result.season = None, copy
            copy.results.bulk_create(results)
    browser, elapsed, used = Client(SERVER_NAME="localhost"), [], []
    browser.force_login(crew)
    for _ in range(REPEATS + 1):
        began = time.perf_counter(), time.process_time()
        assert browser.get("/").text.count("<svg") == 2 * STATIONS
        elapsed.append((time.perf_counter() - began[0]) * 1000)
        used.append((time.process_time() - began[1]) * 1000)
    middle, cpu = statistics.median(elapsed[1:]), statistics.median(used[1:])
    print(
        f"median {middle:.0f} ms, slowest {max(elapsed[1:]):.0f} ms, CPU {cpu:.0f} ms; target 300"
    )


if __name__ == "__main__":
    from benchmarks.harness import STACKS

    for name, stack in STACKS.items():
        with tempfile.TemporaryDirectory() as folder, stack.installation(Path(folder)) as made:
            script = "from benchmarks.overview import measure; measure()"
            print(name, made.run("shell", "-v0", "-c", script).stdout, end="")
