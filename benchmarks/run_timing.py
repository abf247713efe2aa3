"""The run-timing model and the forecast on ADF&G's Chena and Salcha files, through the commands."""

import argparse
import csv
import io
import os
import tempfile
from pathlib import Path

import django
from django.core.management import call_command

from benchmarks.models import FILES, RIVERS, YEAR, compare, verdict

AGENCY = "gap_model=agency one_shift_days=missing max_gap_days=2 use_sonar=false"
FIRST_DAYS = {"chena": "2025-06-30", "salcha": "2025-07-03"}
# ADF&G's estimates for 2025, to 15 August.
TOTALS = {"chena": {"chinook": 1247, "chum": 1851}, "salcha": {"chinook": 1832, "chum": 5013}}
PARTS = ("totals", "forecast", "gaps", "jags")


def upriver(*arguments: object) -> str:
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def season(river: str) -> tuple[object, ...]:
    return "--station", river, "--year", YEAR


def load(files: Path) -> None:
    upriver("migrate")
    for river in RIVERS:
        stem = f"{files}/{river.title()}"
        sheets = [f"--counts={name}={stem}{name}_vis20min.csv" for name in ("King", "Chum")]
        clarity = f"--clarity={stem}Clarity_vis20min.csv"
        upriver("import", "tower", "--create", *season(river), clarity, *sheets)
        for name in ("King", "Chum"):
            file = f"{stem}{name}_historic_runtiming.csv"
            upriver("import", "history", "--station", river, "--species", name, file)
        days = f"first_day={FIRST_DAYS[river]}", "last_day=2025-08-15"
        upriver("set", *season(river), *AGENCY.split(), *days)


def totals(river: str) -> None:
    from estimation.models import Fit

    upriver("fit", *season(river))
    for row in csv.DictReader(upriver("export", "season", *season(river)).splitlines()):
        ours, theirs = float(row["estimate"]), TOTALS[river][row["species"]]
        fits = Fit.objects.filter(season__station__code=river, species=row["species"])
        fit = fits.get(model="run_timing")
        print(
            f"{river} {row['species']:<8} {ours:6.0f} (SE {float(row['se']):.0f}) "
            f"against {theirs}: {ours / theirs - 1:+.1%}, "
            f"{verdict(abs(ours / theirs - 1) <= 0.03)}; "
            f"R-hat {fit.r_hat:.3f}, ESS {fit.ess:.0f}, {fit.divergences} divergent, "
            f"{fit.state} in {fit.tries}, {fit.seconds:.1f} s"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--data", type=Path, default=FILES, help="the folder of ADF&G's files")
    parser.add_argument("--species", default="chinook", help="for the backtests")
    parser.add_argument("--gap-model", nargs="+", default=(), help="default: all")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        for name in ("DATABASE_URL", "CELERY_BROKER_URL"):
            os.environ.pop(name, None)
        os.environ |= {"UPRIVER_HOME": home, "DJANGO_SETTINGS_MODULE": "config.settings"}
        django.setup()
        load(options.data)
        for river in RIVERS:
            chosen = (*season(river), "--species", options.species)
            if "totals" in options.only:
                totals(river)
            if "forecast" in options.only:
                dates = (f"--date=07-{day}" for day in (10, 15, 20, 25))
                print(river, upriver("backtest", *chosen, "--only=forecast", *dates), flush=True)
            if "gaps" in options.only:
                forms = (f"--gap-model={name}" for name in options.gap_model)
                upriver("backtest", *chosen, "--only=gaps", *forms)
                print(river, upriver("export", "gap-backtest", *chosen), sep="\n", flush=True)
        if "jags" in options.only:
            from benchmarks import jags_run_timing

            compare(jags_run_timing)


if __name__ == "__main__":
    main()
