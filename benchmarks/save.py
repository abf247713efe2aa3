"""How long a tablet waits for one count to be acknowledged."""

from benchmarks.harness import Bench, milliseconds, report, run


def measure(bench: Bench, repeats: int) -> None:
    # Back to back, so the worker is recomputing throughout.
    times = [milliseconds(bench.save) for _ in range(repeats)]
    report("save acknowledged", bench, times, target=50)


if __name__ == "__main__":
    run(measure, __doc__)
