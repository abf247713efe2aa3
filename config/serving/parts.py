"""The processes of `upriver run`, which something else starts and restarts."""

import gc
import threading
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from subprocess import CalledProcessError
from typing import Any
from wsgiref.types import WSGIApplication

from celery import bootsteps, signals
from django.conf import settings
from django.db import connections

from config.celery import app
from config.serving.child import run_worker
from config.serving.supervisor import TICK_SECONDS, Timers, WorkerOnDemand
from estimation.web.drawing import gzipped_bundle
from fieldforms.queues import FILES_QUEUE, SLOW_QUEUE
from fieldforms.services.accounts import first_run_link


def run_web(*, host: str, port: int, processes: int, threads: int) -> None:
    """Gunicorn, which replaces a process that dies. It does not run on Windows."""
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"[{host}]:{port}" if ":" in host else f"{host}:{port}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": threads,
        # The processes share the loaded code, and a replacement is ready at once.
        "preload_app": True,
        # Longer than the proxy keeps a connection, so that it never sends on one just closed.
        "keepalive": 75,
        # The kernel then deals connections out evenly; otherwise one process can take nearly all.
        "reuse_port": True,
        "timeout": 120,
        "graceful_timeout": 8,
        "control_socket_disable": True,
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> WSGIApplication:
            application: WSGIApplication = import_module("config.wsgi").application
            import_module(settings.ROOT_URLCONF)
            if not settings.UPRIVER_SETUP_CODE and (link := first_run_link()):
                print(f"There is no administrator yet. Create one at {link}", flush=True)
            # Made once, and not while the first dashboard waits. A full disk must not stop a start.
            with suppress(OSError, CalledProcessError):
                gzipped_bundle()
            connections.close_all()  # A connection must not be shared by forked processes.
            gc.freeze()  # What is loaded stays, so the collector need not walk it again.
            return application

    Server().run()


def run_queue(queue: str, *, ready_file: Path | None) -> None:
    """`ready_file` exists while the worker is connected to the broker."""
    if ready_file:
        path = ready_file
        path.unlink(missing_ok=True)

        class Ready(bootsteps.StartStopStep):
            requires = ("celery.worker.consumer.tasks:Tasks",)

            def start(self, parent: Any) -> None:
                path.touch()

            def stop(self, parent: Any) -> None:
                path.unlink(missing_ok=True)

        app.steps["consumer"].add(Ready)
    if queue == SLOW_QUEUE:
        threading.Thread(target=_keep_files_worker, name="files worker", daemon=True).start()
    run_worker(queue)


def _keep_files_worker() -> None:
    """A process beside each slow worker, which ends with it. Imports and reports pass its fits."""
    worker = WorkerOnDemand(FILES_QUEUE)
    while True:
        worker.keep_running()
        time.sleep(TICK_SECONDS)


def run_beat(*, ready_file: Path | None) -> None:
    """`ready_file` is touched at the start, and whenever the broker takes a task."""

    def touch(**kwargs: Any) -> None:
        if ready_file:
            ready_file.touch()

    signals.after_task_publish.connect(touch, weak=False)
    touch()
    timers = Timers(app.conf.beat_schedule)
    while True:
        timers.send_due()
        time.sleep(TICK_SECONDS)
