"""Chilkoot's 47 years: how long they take to import and estimate, and one more save after that."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.support.installation import ROOT, Stack

CHILKOOT = ROOT.parent / "shared/data/weirs/chilkoot_sockeye.csv"
LAST_YEAR = 2022
TARGET_SECONDS, TARGET_SAVE_MS = 30, 150
SAVES = 15


def inside(path: str) -> None:
    """Runs in the installation, doing a worker's part itself. Prints CPU seconds."""
    from django.core.management import call_command

    from estimation.engine import recomputing
    from fieldforms.models import Season
    from fieldforms.models.weir import WeirCount
    from fieldforms.services.changes import COMMAND_LINE
    from fieldforms.services.writing import save_record

    began = time.process_time()
    call_command("import", "counts", "--station=chilkoot", "--create", path)
    imported = time.process_time()
    for season in Season.objects.order_by("year"):
        assert not recomputing.recompute(season.pk).failures
    current, saves = time.process_time(), []
    for minute in range(SAVES):
        start = f"08:{minute:02}"
        values = {"date": f"{LAST_YEAR}-09-20", "start_time": start, "up": {"sockeye": 3}}
        before = time.process_time()
        save_record(season=season, actor=COMMAND_LINE, form=WeirCount.form, values=values)
        results = recomputing.load(season.pk)
        recomputing.update(results)
        saves.append(time.process_time() - before)
        assert not results.failures
    print(imported - began, current - imported, statistics.median(saves))


def measure(folder: Path, years: int) -> float:
    heading, *rows = CHILKOOT.read_bytes().splitlines()
    path = folder / f"chilkoot-{years}.csv"
    path.write_bytes(b"\n".join([heading, *(r for r in rows if int(r[-4:]) > LAST_YEAR - years)]))
    with Stack.from_environment().installation(folder / f"home-{years}") as app:
        app.run("migrate")
        code = f"from benchmarks.weir_years import inside; inside({os.fspath(path)!r})"
        importing, estimating, save = map(float, app.run("shell", "-v0", "-c", code).stdout.split())
    total = importing + estimating
    print(
        f"{years} years, CPU: import {importing:.1f} s, estimates {estimating:.1f} s, "
        f"{total / years:.2f} s a year (target {TARGET_SECONDS} s in all); "
        f"a save to its estimates {save * 1000:.0f} ms (target {TARGET_SAVE_MS})",
        flush=True,
    )
    return total


if __name__ == "__main__":
    if not CHILKOOT.exists():
        sys.exit("The real data are not at ../shared/data.")
    with tempfile.TemporaryDirectory() as scratch:
        quarter, whole = (measure(Path(scratch), years) for years in (12, 47))
    print(f"{47 / 12:.1f} times the years take {whole / quarter:.1f} times the CPU")
