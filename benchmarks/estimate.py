"""How long it takes from sending a count until its daily estimate is stored."""

import random
import time

from benchmarks.harness import Bench, milliseconds, report, run

TARGETS = {"embedded": 500, "servers": 250}


def measure(bench: Bench, repeats: int) -> None:
    rng, times = random.Random(1), []
    with bench.database() as database:
        for _ in range(repeats):
            # Uneven pauses, so that saves do not fall into step with the worker's polling.
            time.sleep(rng.uniform(0.05, 0.1))
            times.append(milliseconds(lambda: bench.wait_for_estimate(bench.save(), database)))
    report("save to stored estimate", bench, times, target=TARGETS[bench.stack])


if __name__ == "__main__":
    run(measure, __doc__)
