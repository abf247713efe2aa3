"""How long 50,000 fish and ten times as many take to import, and a save waits meanwhile."""

import argparse
import datetime
import os
import random
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from benchmarks.harness import STACKS, Bench, milliseconds, seeded_server
from tests.support.installation import Installation

FISH = 50_000
TARGET_SECONDS = 8
TARGET_RATIO = 12
TARGET_MEGABYTES = 1000
TARGET_SAVE_MILLISECONDS = 2000
SECONDS_BETWEEN_SAVES = 0.25


def write_fish(path: Path, count: int, year: int) -> Path:
    """Simulated."""
    chance, first = random.Random(1), datetime.date(year, 7, 1)
    with path.open("w") as file:
        file.write("date,species,sex,length,age\n")
        for _ in range(count):
            day = first + datetime.timedelta(chance.randrange(45))
            age, mean = chance.choice([("1.2", 600), ("1.3", 740), ("1.4", 850)])
            file.write(f"{day},chinook,{chance.choice('MF')},{chance.gauss(mean, 40):.0f},{age}\n")
    return path


def import_fish(app: Installation, path: Path, station: str, year: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes of the whole command, start-up included."""
    where = ["--station", station, "--year", str(year), "--event", "sample", "--create"]
    command = [*app.program, "import", "fish", *where, str(path)]
    with subprocess.Popen(command, env=app.env, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        said = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, said
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if psutil.MACOS else 1e3)


def speed(stack: str, folder: Path, count: int) -> tuple[float, float]:
    path = write_fish(folder / "fish.csv", count, 2025)
    with STACKS[stack].installation(folder / f"home-{count}") as app:
        app.run("migrate")
        began = time.perf_counter()
        cpu, megabytes = import_fish(app, path, "simulated", 2025)
    elapsed = time.perf_counter() - began
    print(f"{count:>7,} fish: CPU {cpu:.1f} s, elapsed {elapsed:.1f} s, {megabytes:.0f} MB")
    return cpu, megabytes


def saves(bench: Bench, folder: Path, count: int) -> None:
    """Into the season that the tablet is saving to."""
    *_, station, _, year = bench.api.rstrip("/").split("/")
    path, times = write_fish(folder / "fish.csv", count, int(year)), []
    with ThreadPoolExecutor(1) as pool:
        done = pool.submit(import_fish, bench.installation, path, station, int(year))
        while not done.done():
            times.append(milliseconds(bench.save))
            time.sleep(SECONDS_BETWEEN_SAVES)
        done.result()
    worst = max(times)
    verdict = _verdict(worst, TARGET_SAVE_MILLISECONDS)
    print(f"{len(times)} saves during an import of {count:,}: slowest {worst:.0f} ms, {verdict}")


def _verdict(figure: float, target: float) -> str:
    return f"target {target:,}: {'met' if figure <= target else 'MISSED'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stack", choices=list(STACKS), default="embedded")
    parser.add_argument("--only", choices=["speed", "saves"])
    parser.add_argument("--fish", type=int, default=FISH)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if options.only != "speed":
            with seeded_server(options.stack) as bench:
                saves(bench, Path(scratch), options.fish)
        if options.only != "saves":
            cpu, _ = speed(options.stack, Path(scratch), options.fish)
            print(f"CPU seconds, {_verdict(cpu, TARGET_SECONDS)}", flush=True)
            tenfold, megabytes = speed(options.stack, Path(scratch), 10 * options.fish)
            print(f"{tenfold / cpu:.1f} times the CPU, {_verdict(tenfold / cpu, TARGET_RATIO)}")
            print(f"Megabytes, {_verdict(megabytes, TARGET_MEGABYTES)}")


if __name__ == "__main__":
    main()
