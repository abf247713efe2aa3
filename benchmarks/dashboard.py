"""How long a manager waits for a station's dashboard."""

from benchmarks.harness import Bench, milliseconds, report, run


def measure(bench: Bench, repeats: int) -> None:
    def load() -> None:
        reply = bench.manager.get(bench.dashboard, allow_redirects=False)
        assert reply.status_code == 200, f"{bench.dashboard} answered {reply.status_code}"

    load()
    times = []
    with bench.database() as database:
        for _ in range(repeats):
            # Each load follows a new estimate, so that no cache can answer it.
            bench.wait_for_estimate(bench.save(), database)
            times.append(milliseconds(load))
    report("dashboard served", bench, times, target=150)


if __name__ == "__main__":
    run(measure, __doc__)
