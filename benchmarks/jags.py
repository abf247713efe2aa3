"""Runs a model in JAGS, a process to a chain, for comparison with Upriver's own fits."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

from estimation.methods.sampling import Diagnostics


@dataclass(frozen=True)
class Timed:
    """A fit's diagnostics, and its time from a cold start."""

    diagnostics: Diagnostics
    seconds: float
    cpu_seconds: float


class Stopwatch:
    """Wall time, and the CPU time of child processes that have ended."""

    def __init__(self) -> None:
        self._began = self._now()

    def _now(self) -> tuple[float, float]:
        times = psutil.Process().cpu_times()
        return time.perf_counter(), times.children_user + times.children_system

    def read(self) -> tuple[float, float]:
        wall, cpu = self._now()
        return wall - self._began[0], cpu - self._began[1]


def run_jags(
    model: str,
    data: Mapping[str, Any],
    monitors: Sequence[str],
    *,
    inits: Mapping[str, Any] | None = None,
    warmup: int = 500,
    draws: int = 2000,
    chains: int = 2,
    seed: int = 1,
) -> tuple[dict[str, np.ndarray], float, float]:
    """Each monitor's draws as chain × draw × element, then wall and CPU seconds. NaN is NA."""
    if shutil.which("jags") is None:
        raise SystemExit("JAGS is not installed. On Debian: apt-get install jags")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.bug").write_text(model)
        (folder / "data.R").write_text(_dump(data))
        for chain in range(chains):
            generator = f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {seed + chain}\n'
            (folder / f"inits{chain}.R").write_text(generator + _dump(inits or {}))
            (folder / f"run{chain}.cmd").write_text(_script(chain, monitors, warmup, draws))
        watch = Stopwatch()
        running = [
            subprocess.Popen(
                ["jags", f"run{chain}.cmd"],
                cwd=folder,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
            for chain in range(chains)
        ]
        logs = [process.communicate()[0] for process in running]
        seconds = watch.read()
        if not all((folder / f"out{chain}chain1.txt").exists() for chain in range(chains)):
            raise RuntimeError("JAGS failed:\n" + "\n".join(logs))
        read = [_read_coda(folder, chain, monitors) for chain in range(chains)]
    return {name: np.stack([chain[name] for chain in read]) for name in monitors}, *seconds


def _dump(values: Mapping[str, Any]) -> str:
    lines = []
    for name, value in values.items():
        array = np.asarray(value, float)
        numbers = ", ".join("NA" if np.isnan(x) else f"{x:.17g}" for x in array.ravel(order="F"))
        text = f"c({numbers})"
        if array.ndim > 1:
            text = f"structure({text}, .Dim = c({', '.join(map(str, array.shape))}))"
        lines.append(f'"{name}" <- {text}\n')
    return "".join(lines)


def _script(chain: int, monitors: Sequence[str], warmup: int, draws: int) -> str:
    steps = ['model in "model.bug"', 'data in "data.R"', "compile, nchains(1)"]
    steps += [f'parameters in "inits{chain}.R"', "initialize", f"update {warmup}"]
    steps += [*(f"monitor {name}" for name in monitors), f"update {draws}"]
    return "\n".join([*steps, f'coda *, stem("out{chain}")', "exit", ""])


def _read_coda(folder: Path, chain: int, monitors: Sequence[str]) -> dict[str, np.ndarray]:
    values = pd.read_csv(folder / f"out{chain}chain1.txt", sep=r"\s+", header=None)[1].to_numpy()
    columns: dict[str, list[np.ndarray]] = {name: [] for name in monitors}
    for line in (folder / f"out{chain}index.txt").read_text().splitlines():
        node, first, last = line.split()
        columns[node.partition("[")[0]].append(values[int(first) - 1 : int(last)])
    return {name: np.column_stack(found) for name, found in columns.items()}
