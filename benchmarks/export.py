"""The peak memory of exporting 1,000,000 fish as CSV, by the command and through the API."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from threading import Thread

import psutil
import requests

from tests.support.installation import Installation, Stack

ROWS = 1_000_000
TARGET_MB = 300
MODELS = 1000


def seed() -> None:
    """Runs inside the installation. It copies stored rows, which is quicker than entering them."""
    from django.contrib.auth.models import User
    from django.db import connection

    from estimation.engine import recomputing
    from fieldforms.models import Token
    from fieldforms.models.asl import Fish
    from fieldforms.services import stations
    from fieldforms.services.accounts import issue_token
    from fieldforms.services.changes import COMMAND_LINE, Change
    from fieldforms.services.writing import apply_changes

    user = User.objects.create_user("biologist")
    station = stations.create_station(code="simulated", by=user)
    season = stations.create_season(station=station, year=2025)
    fish = [
        {"date": f"2025-07-{n % 28 + 1:02}", "species": "chinook", "length": 600 + n % 300}
        | {"sex": "female", "age": "1.3", "crew": "Simulation"}
        for n in range(MODELS)
    ]
    apply_changes(season=season, actor=COMMAND_LINE, changes=(Change(Fish.form, f) for f in fish))
    # Before the copies, so that the worker has nothing to do beside the measurement.
    recomputing.recompute(season.pk)
    table = Fish._meta.db_table
    columns = ", ".join(f'"{f.column}"' for f in Fish._meta.concrete_fields if not f.primary_key)
    with connection.cursor() as cursor:
        cursor.execute(
            "WITH RECURSIVE copies(n) AS "
            f"(SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < {ROWS // MODELS - 1}) "
            f"INSERT INTO {table} (id, {columns}) "
            f"SELECT printf('%%016x%%016x', n, entry_order), {columns} FROM copies, {table}",
            [],
        )
    print(json.dumps(issue_token(user=user, name="Benchmark", purpose=Token.Purpose.READ)[1]))


def watch(name: str, process: psutil.Process, count_lines: Callable[[], int]) -> None:
    lines: list[int] = []
    reader = Thread(target=lambda: lines.append(count_lines()))
    peak, cpu, cpu_before = 0.0, 0.0, sum(process.cpu_times()[:2])
    reader.start()
    while reader.is_alive():
        peak = max(peak, process.memory_info().rss / 2**20)
        cpu = sum(process.cpu_times()[:2]) - cpu_before
        time.sleep(0.05)
    assert lines == [ROWS + 1], lines
    verdict = "met" if peak <= TARGET_MB else "MISSED"
    print(f"{name}: {peak:.0f} MB at most, CPU {cpu:.0f} s; target {TARGET_MB} MB: {verdict}")


def by_command(app: Installation) -> None:
    arguments = ["export", "fish", "--station", "simulated", "--year", "2025"]
    command = [sys.executable, "manage.py", *arguments]
    with subprocess.Popen(command, env=app.env, stdout=subprocess.PIPE) as process:
        watch("command", psutil.Process(process.pid), lambda: sum(1 for _ in process.stdout or ()))


def by_api(app: Installation, token: str) -> None:
    def download() -> int:
        address = f"{app.url}/api/v1/stations/simulated/seasons/2025/exports/fish.csv"
        reply = requests.get(address, headers={"Authorization": f"Bearer {token}"}, stream=True)
        return sum(piece.count(b"\n") for piece in reply.iter_content(1 << 16))

    app.start()
    watch("web server", app.child("web"), download)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, Stack().installation(Path(folder, "home")) as app:
        seeded = app.run("shell", "-v0", "-c", "from benchmarks.export import seed; seed()")
        by_command(app)
        by_api(app, json.loads(seeded.stdout))
