"""Real daily runs from the shared data, and ways to make them unusual."""

import csv
import datetime
from pathlib import Path

from estimation.methods.run_timing.runs import Run, runs_of

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
# How many times its size a run is made, and how many days later.
Change = tuple[float, int]


def weir_runs(data: Path, river: str) -> dict[int, dict[int, float]]:
    """The sockeye counted through the Chilkoot or the Chilkat weir."""
    with (data / "weirs" / f"{river}_sockeye.csv").open(encoding="utf-8-sig") as file:
        return runs_of(
            (int(row["year"]), _date(row["date"]), float(row["count"]))
            for row in csv.DictReader(file)
        )


def _date(text: str) -> datetime.date:
    month, day, year = map(int, text.split("/"))
    return datetime.date(year, month, day)


def changed(run: Run, change: Change) -> dict[int, float]:
    """In whole fish."""
    times, later = change
    return {day + later: float(round(max(fish, 0) * times)) for day, fish in run.items()}
