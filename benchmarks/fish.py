"""How long a season of 2,000 fish takes to recompute, and one of ten times as many."""

import statistics
import tempfile
import time
from pathlib import Path

from tests.support.installation import Stack

# A quarter of the run is caught in each of two events.
RUNS = (4_000, 40_000)
REPEATS = 7


def measure() -> None:
    """Runs inside the installation. The goal is for large fish, which is the slower case."""
    from estimation.engine import recomputing
    from estimation.models import Result
    from fieldforms.models.asl import Fish
    from fieldforms.services import stations
    from fieldforms.services.changes import COMMAND_LINE, Change
    from fieldforms.services.protocols import change_protocol
    from fieldforms.services.writing import apply_changes
    from tests.support.fish import SECTIONS, simulated_run

    medians = []
    for run in RUNS:
        station = stations.create_station(code=f"simulated-{run}")
        for code in SECTIONS:
            stations.create_site(station=station, code=code, kind="section")
        season = stations.create_season(station=station, year=2025)
        change_protocol(season=season, actor=COMMAND_LINE, settings={"goal_size": "large"})
        changes = [
            Change(Fish.form, {"event": event, "site": row.pop("section"), **row})
            for event, rows in zip(("marking", "recovery"), simulated_run(run), strict=True)
            for row in rows
        ]
        apply_changes(season=season, actor=COMMAND_LINE, changes=changes)
        recomputing.recompute(season.pk)
        cpu, wall = [], []
        for _ in range(REPEATS):
            # Without a stored result, every analysis runs again.
            Result.objects.filter(season=season).delete()
            began = time.process_time(), time.perf_counter()
            assert not recomputing.recompute(season.pk).failures
            cpu.append(time.process_time() - began[0])
            wall.append(time.perf_counter() - began[1])
        medians.append(statistics.median(cpu))
        fish = Fish.counting(season).count()
        print(f"{fish:>6,} fish: CPU {medians[-1]:.2f} s, elapsed {statistics.median(wall):.2f} s")
    ratio = medians[1] / medians[0]
    print(f"CPU target 1 s: {'met' if medians[0] <= 1 else 'MISSED'}")
    print(
        f"Ten times the fish costs {ratio:.1f} times as much: {'met' if ratio <= 10 else 'MISSED'}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Stack().installation(Path(folder, "home")) as app:
        done = app.run("shell", "-v0", "-c", "from benchmarks.fish import measure; measure()")
        print(done.stdout, end="")
