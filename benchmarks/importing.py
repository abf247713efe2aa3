"""How long the carcass file takes to import, and one of ten times as many rows."""

import os
import sys
import tempfile
import time
from pathlib import Path

from tests.support.installation import ROOT, Stack

CARCASSES = ROOT.parent / "shared/data/chena-salcha-2025/input/AllCarcassData_upto2025.csv"
TARGET_SECONDS = 10
TARGET_RATIO = 12


def measure(folder: Path, copies: int) -> tuple[float, float]:
    """CPU and elapsed seconds of the whole command, start-up included, on an empty database."""
    heading, *rows = CARCASSES.read_bytes().splitlines()
    path = folder / f"carcasses-{copies}.csv"
    path.write_bytes(b"\n".join([heading, *rows * copies]))
    with Stack.from_environment().installation(folder / f"home-{copies}") as app:
        app.run("migrate")
        before, began = os.times(), time.perf_counter()
        done = app.run("import", "lengths", path)
        after, elapsed = os.times(), time.perf_counter() - began
    cpu = sum(after[2:4]) - sum(before[2:4])
    assert f"{len(rows) * copies + 1:,} rows" in done.stderr, done.stderr
    lines = sum(line.endswith(" records") for line in done.stderr.splitlines())
    times = f"CPU {cpu:.1f} s, elapsed {elapsed:.1f} s"
    print(f"{len(rows) * copies:>7,} rows: {times}, {lines} lines of progress", flush=True)
    return cpu, elapsed


if __name__ == "__main__":
    if not CARCASSES.exists():
        sys.exit("The real data are not at ../shared/data.")
    with tempfile.TemporaryDirectory() as scratch:
        (cpu, elapsed), (tenfold, _) = (measure(Path(scratch), copies) for copies in (1, 10))
    print(f"Elapsed target {TARGET_SECONDS} s: {'met' if elapsed <= TARGET_SECONDS else 'MISSED'}")
    verdict = "met" if tenfold / cpu <= TARGET_RATIO else "MISSED"
    print(f"Ten times the rows take {tenfold / cpu:.1f} times the CPU: {verdict}")
