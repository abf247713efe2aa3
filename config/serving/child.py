"""What the supervisor starts: `web PORT [--lan]` or `worker QUEUE`."""

import gc
import os
import sys
import threading
import warnings
from collections.abc import Callable

import psutil
from celery.exceptions import SecurityWarning

from config.celery import SLOW_QUEUE, app

FINISH_SECONDS = 3

_before_exit: list[Callable[[], None]] = []


def exit_with_parent() -> None:
    """End this process when its standard input closes.

    The system closes that pipe however the supervisor ends, even by `kill -9`, on any platform.
    """
    # On Windows a pending read of descriptor 0 would block the loading of extension modules.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(lifeline, 1)
        for finish in _before_exit:
            thread = threading.Thread(target=finish, daemon=True)
            thread.start()
            thread.join(FINISH_SECONDS)
        # A task in hand is abandoned: its transaction rolls back and the next sweep redoes it.
        os._exit(0)

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


def run_web(port: int, *, lan: bool) -> None:
    from config.serving.web import build_server

    server = build_server(port, lan=lan)
    server.prepare()
    _before_exit.append(server.stop)
    server.serve()


def run_worker(queue: str) -> None:
    if queue == SLOW_QUEUE:
        psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 19))
    elif hasattr(os, "nice"):
        # When cores are short, a tablet's answer comes before the estimate.
        os.nice(10)
    # Django's checks would load every view into the worker.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    warnings.simplefilter("ignore", SecurityWarning)
    # The solo pool never forks, which suits both Windows and JAX.
    options = f"--queues {queue} --hostname {queue}@%h --pool solo --concurrency 1"
    alone = "--without-gossip --without-mingle --without-heartbeat"
    gc.freeze()  # What is loaded stays, so the collector need not walk it again.
    app.start(["--quiet", "worker", *options.split(), *alone.split()])


if __name__ == "__main__":
    exit_with_parent()
    role, target, *flags = sys.argv[1:]
    if role == "web":
        run_web(int(target), lan="--lan" in flags)
    else:
        run_worker(target)
