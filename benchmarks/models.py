"""Every model for two rivers and two species from a cold start, then the same fits in JAGS.

A module named `jags_*` here is one comparison. It has a MODEL_NAME, a SPECIES ("" for a model that
is not by species) and `fit_in_jags(inputs) -> Timed`, given what the model's `prepare` returns.
"""

import argparse
import importlib
import os
import pickle
import platform
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

import django
import psutil
from django.core.management import call_command

from benchmarks.jags import Stopwatch, Timed

ROOT = Path(__file__).resolve().parents[1]
FILES = ROOT.parent / "shared" / "data" / "chena-salcha-2025" / "input"
RIVERS, YEAR = ("chena", "salcha"), 2025
SECONDS, GIGABYTES, SPEED_UP = 120, 1.5, 5
# Fits pickled inputs in a new process, which must import JAX and compile the model.
COLD_FIT = """
import pickle, sys, django
django.setup()
from estimation.fitting.registry import models
model, inputs = models()[sys.argv[1]], pickle.load(sys.stdin.buffer)
pickle.dump(model.fit(inputs, model.sampling, lambda done: None).diagnostics, sys.stdout.buffer)
"""


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def load(files: Path, *, partners: bool) -> None:
    def run(*arguments: Any) -> None:
        with open(os.devnull, "w") as quiet:
            call_command(*map(str, arguments), stdout=quiet, stderr=quiet)

    run("migrate")
    for river in RIVERS:
        at, stem = ("--station", river), f"{files}/{river.title()}"
        sheets = [f"--counts={name}={stem}{name}_vis20min.csv" for name in ("King", "Chum")]
        clarity = f"--clarity={stem}Clarity_vis20min.csv"
        run("import", "tower", "--create", *at, "--year", YEAR, clarity, *sheets)
        run("import", "species-counts", *at, f"{stem}_historic_2025.csv")
        for name in ("King", "Chum"):
            run("import", "history", *at, "--species", name, f"{stem}{name}_historic_runtiming.csv")
    banks = ("--bank", "tower-side=towerside", "--bank", "far-side=coachman")
    sonar = files / "Chena Sonar Reviewed_2025.csv"
    run("import", "sonar", "--create", "--station", "chena", "--year", YEAR, *banks, sonar)
    run("import", "lengths", files / "AllCarcassData_upto2025.csv")
    for river, partner in zip(RIVERS, reversed(RIVERS), strict=True) if partners else ():
        run("set", "--station", river, "--year", YEAR, f"partner_station={partner}")


def fit_river(river: str) -> int:
    """Run `upriver fit` as a user would, and return its peak resident memory."""
    command = [sys.executable, str(ROOT / "manage.py"), "fit", f"--station={river}"]
    process, peak = psutil.Popen([*command, f"--year={YEAR}"], stderr=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.05)
    if process.returncode:
        print(f"  upriver fit FAILED for {river}")
    return peak


def all_models() -> None:
    from estimation.models import Fit

    watch = Stopwatch()
    gigabytes = max(map(fit_river, RIVERS)) / 1e9
    seconds, cpu = watch.read()
    fits = list(Fit.objects.order_by("pk"))
    for fit in fits:
        name = f"{fit.season.station.code} {fit.model} {fit.species}"
        figures = (
            f"R-hat {fit.r_hat or 0:.4f}  ESS {fit.ess or 0:6.0f}  {fit.divergences} divergent"
        )
        print(f"  {name:<28} {fit.seconds:5.1f} s  {figures}  {fit.state} in {fit.tries}")
    print(
        f"All models: {seconds:.1f} s (CPU {cpu:.1f} s), target {SECONDS}: "
        f"{verdict(seconds <= SECONDS)}; {gigabytes:.2f} GB, target {GIGABYTES}: "
        f"{verdict(gigabytes <= GIGABYTES)}; R-hat and ESS: "
        f"{verdict(bool(fits) and all(fit.state == Fit.State.CONVERGED for fit in fits))}"
    )


def compare(comparison: ModuleType) -> None:
    from estimation.fitting.inputs import current_results
    from estimation.fitting.registry import models

    from fieldforms.models import Season

    name = comparison.MODEL_NAME
    results = current_results(Season.objects.get(station__code=RIVERS[0], year=YEAR))
    inputs = models()[name].prepare(results, comparison.SPECIES)
    print(f"{RIVERS[0]} {name} {comparison.SPECIES}")
    watch = Stopwatch()
    command = [sys.executable, "-c", COLD_FIT, name]
    done = subprocess.run(command, input=pickle.dumps(inputs), stdout=subprocess.PIPE, check=True)
    ours = Timed(pickle.loads(done.stdout), *watch.read())
    theirs = comparison.fit_in_jags(inputs)
    for label, fit in (("Upriver", ours), ("JAGS", theirs)):
        found = fit.diagnostics
        print(
            f"  {label:<8} {fit.seconds:5.1f} s (CPU {fit.cpu_seconds:5.1f} s)  "
            f"R-hat {found.r_hat:.3f}  smallest ESS {found.ess:6.0f} ({found.ess_of})  "
            f"{found.ess / fit.seconds:.1f} a second"
        )
    gain = ours.diagnostics.ess / theirs.diagnostics.ess
    wall, cpu = gain * theirs.seconds / ours.seconds, gain * theirs.cpu_seconds / ours.cpu_seconds
    print(
        f"  {wall:.1f} times JAGS ({cpu:.1f} by CPU), "
        f"target {SPEED_UP}: {verdict(wall >= SPEED_UP)}"
    )


def main() -> None:
    found = sorted(path.stem for path in Path(__file__).parent.glob("jags_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=FILES, help="the folder of ADF&G's files")
    parser.add_argument("--partners", action="store_true", help="each river borrows from the other")
    parser.add_argument("--compare", nargs="*", choices=found, default=found, help="default: all")
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, load average {psutil.getloadavg()[0]:.1f}"
    )
    with tempfile.TemporaryDirectory() as home:
        for name in ("DATABASE_URL", "CELERY_BROKER_URL", "JAX_COMPILATION_CACHE_DIR"):
            os.environ.pop(name, None)
        os.environ |= {"UPRIVER_HOME": home, "DJANGO_SETTINGS_MODULE": "config.settings"}
        django.setup()
        load(options.data, partners=options.partners)
        all_models()
        for name in options.compare:
            compare(importlib.import_module(f"benchmarks.{name}"))


if __name__ == "__main__":
    main()
