"""Whether the forecast's 80% intervals hold real runs that are made smaller, larger, early or late.

Each year with a sound total is altered, and forecast from the unaltered years before it, on the
dates by which the usual run is 10%, 30%, 50% and 75% over.
"""

import argparse
import os
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import django
import numpy as np

from benchmarks.real_runs import DATA, Change, changed, weir_runs
from estimation.methods.forecast.past import complete
from estimation.methods.forecast.projection import CONFIDENCE, project, still_to_come
from estimation.methods.forecast.teaching import sound_runs
from estimation.methods.run_timing.runs import LEAST_PAST_YEARS, Runs
from estimation.methods.scoring import Trial, score

SEASONS = {
    "0.1×": (0.1, 0),
    "0.25×": (0.25, 0),
    "0.5×": (0.5, 0),
    "1×": (1.0, 0),
    "2×": (2.0, 0),
    "4×": (4.0, 0),
    "18 days early": (1.0, -18),
    "18 days late": (1.0, 18),
}
SHARES = (0.1, 0.3, 0.5, 0.75)
AIM = 0.7


def trials(runs: Runs, seasons: Mapping[str, Change] = SEASONS) -> dict[str, list[Trial]]:
    """Counting starts as usual, and the season is set to last until the run is over."""
    runs = sound_runs(runs)
    judged, found = complete(runs), defaultdict(list)
    on = [next(d for d in judged.days if judged.share_by(d) >= share) for share in SHARES]
    for year, fish in zip(judged.years, judged.fish, strict=True):
        past = complete({y: run for y, run in runs.items() if y < year})
        if len(past.years) < LEAST_PAST_YEARS:
            continue
        filled = dict(zip(judged.days, fish.tolist(), strict=True))
        for name, change in seasons.items():
            season = range(past.first, past.days.stop + change[1])
            whole = changed(filled, change)
            run = {day: whole.get(day, 0.0) for day in season}
            so_far = np.array([sum(n for d, n in run.items() if d <= day) for day in on], float)
            truth = sum(run.values())
            for each in project(so_far, 0 * so_far, still_to_come(past, run, on, season=season)):
                found[name].append(Trial(truth, each.estimate, each.lower, each.upper, truth))
    return found


def chinook_runs(data: Path) -> dict[str, Runs]:
    """ADF&G's daily estimates, read as the import reads them."""
    from benchmarks.run_timing import load

    with tempfile.TemporaryDirectory() as home:
        for name in ("DATABASE_URL", "CELERY_BROKER_URL"):
            os.environ.pop(name, None)
        os.environ |= {"UPRIVER_HOME": home, "DJANGO_SETTINGS_MODULE": "config.settings"}
        django.setup()
        from estimation.topics.history.runs import runs_before
        from fieldforms.models import Station

        load(data / "chena-salcha-2025" / "input")
        return {each.code: runs_before(each, 2025)["chinook"] for each in Station.objects.all()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds weirs/")
    data = parser.parse_args().data
    rivers = chinook_runs(data) | {name: weir_runs(data, name) for name in ("chilkoot", "chilkat")}
    print("Coverage (median error, median width)")
    print(f"| run | {' | '.join(rivers)} |\n|---|---|---|---|---|")
    tried, lowest = [trials(runs) for runs in rivers.values()], 1.0
    for name in SEASONS:
        scores = [score(each[name], CONFIDENCE) for each in tried]
        cells = [f"{each.coverage:.0%} ({each.error:.0%}, {each.width:.0%})" for each in scores]
        print(f"| {name} | {' | '.join(cells)} |")
        lowest = min(lowest, *(each.coverage for each in scores))
    print("Forecasts in each cell:", ", ".join(str(len(each["1×"])) for each in tried))
    if lowest < AIM:
        raise SystemExit(f"MISSED: the lowest coverage is {lowest:.0%}, under {AIM:.0%}.")


if __name__ == "__main__":
    main()
