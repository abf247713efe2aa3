"""Fits in a process of its own, whose end gives JAX's memory back to the system."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


def run_apart(run_id: int) -> None:
    """Returns when the process has ended, well or badly."""
    search_path = filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "estimation.engine.bayesian.process", str(run_id)],
        stdin=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
    ) as process:
        process.wait()


def run_here(run_id: int) -> None:
    from estimation.engine.bayesian import runner, runs
    from estimation.models import FitRun
    from fieldforms.errors import Refused

    if runs.claim(run_id):
        # The season may be made final, or the run taken for dead, at any point. Either ends it.
        with suppress(Refused, runs.Superseded):
            runner.execute(FitRun.objects.select_related("season__station").get(pk=run_id))


def _exit_with_worker() -> None:
    """The system closes standard input however the worker ends."""
    # On Windows a pending read of descriptor 0 would block the loading of extension modules.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(lifeline, 1)
        os._exit(1)

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


if __name__ == "__main__":
    import django

    _exit_with_worker()
    django.setup()
    run_here(int(sys.argv[1]))
