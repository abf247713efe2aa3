"""Save, estimate and dashboard together, on one server for each stack."""

from benchmarks import dashboard, estimate, save
from benchmarks.harness import Bench, run


def measure(bench: Bench, repeats: int) -> None:
    for benchmark in (save, estimate, dashboard):
        benchmark.measure(bench, repeats)


run(measure, __doc__)
