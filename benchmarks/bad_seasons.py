"""How totals fare in bad seasons: real weir runs, seen through a damaged tower."""

import argparse
import tempfile
from pathlib import Path
from statistics import fmean, median

from tests.support.installation import Stack

WEIRS = Path(__file__).resolve().parents[2] / "shared" / "data" / "weirs"


def measure(river: str, repeats: int, variance: str) -> None:
    """Runs inside an installation."""
    from fieldforms.services import stations
    from fieldforms.services.changes import COMMAND_LINE
    from fieldforms.services.protocols import change_protocol
    from tests.support.bad_seasons import FULL_ESTIMATES, PART_SEEN, real_runs, try_family

    season = stations.create_season(station=stations.create_station(code=river), year=2025)
    settings = {"species": "sockeye", "variance_method": variance}
    change_protocol(season=season, actor=COMMAND_LINE, settings=settings)
    runs, every = real_runs(WEIRS / f"{river}_sockeye.csv"), []
    print(f"{'':<42} unmarked  of those, held  median width  silently wrong")
    for name, (damage, size) in (FULL_ESTIMATES | PART_SEEN).items():
        outcomes = try_family(season, runs, damage, size, repeats=repeats)
        every += outcomes
        unmarked = [each for each in outcomes if not each.marked]
        held = f"{fmean(each.held for each in unmarked):.1%}" if unmarked else "–"
        width = f"{median(each.width for each in unmarked):.1%}" if unmarked else "–"
        wrong = fmean(each.silently_wrong for each in outcomes)
        print(
            f"{name:<42} {len(unmarked) / len(outcomes):8.1%} {held:>15} {width:>13} {wrong:15.1%}"
        )
    print(
        f"Silently wrong, of {len(every):,} seasons: {fmean(o.silently_wrong for o in every):.2%}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--river", choices=("chilkoot", "chilkat"), default="chilkat")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--variance", choices=("full", "wolter_v5", "plan"), default="full")
    given = parser.parse_args()
    call = f"measure({given.river!r}, {given.repeats}, {given.variance!r})"
    with (
        tempfile.TemporaryDirectory() as folder,
        Stack().installation(Path(folder, "home")) as installation,
    ):
        script = f"from benchmarks.bad_seasons import measure; {call}"
        print(installation.run("shell", "-v0", "-c", script, timeout=1800).stdout)
