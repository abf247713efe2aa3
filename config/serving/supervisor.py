"""Start the web server and the workers, keep them running, and stop them."""

import logging
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from django.core.management import CommandError
from kombu.exceptions import OperationalError

from config.celery import FAST_QUEUE, SLOW_QUEUE, app
from config.serving.network import LOOPBACK
from fieldforms.queues import FILES_QUEUE

logger = logging.getLogger(__name__)

PACKAGE_ROOT = Path(__file__).resolve().parents[2]
TICK_SECONDS = 0.5
STOP_SECONDS = 5
LONGEST_RESTART_DELAY = 30


class Child:
    """A process that lives only while the pipe to its standard input is open (see `child`)."""

    def __init__(self, name: str, *arguments: str) -> None:
        self.name = name
        self._command = [sys.executable, "-P", "-m", "config.serving.child", *arguments]
        self._process: subprocess.Popen[bytes] | None = None
        self._started_at = 0.0
        self._restart_at = 0.0
        self._restart_delay = 0.0

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def keep_running(self) -> None:
        if self._process is not None and not self.running:
            self._note_death(self._process.returncode)
        if self._process is None and time.monotonic() >= self._restart_at:
            self._start()

    def ask_to_stop(self) -> None:
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.close()

    def wait_or_kill(self) -> None:
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(STOP_SECONDS)
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        search_path = filter(None, [str(PACKAGE_ROOT), os.environ.get("PYTHONPATH")])
        self._started_at = time.monotonic()
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(search_path)},
            # Ctrl-C goes to the supervisor alone, which then stops its children in order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def _note_death(self, exit_code: int) -> None:
        """Restart at once, unless it keeps dying: then wait longer each time."""
        now = time.monotonic()
        if now - self._started_at > LONGEST_RESTART_DELAY:
            self._restart_delay = 0
        logger.warning("The %s ended with code %s; starting it again.", self.name, exit_code)
        self.ask_to_stop()
        self._process = None
        self._restart_at = now + self._restart_delay
        self._restart_delay = min(self._restart_delay * 2 + 1, LONGEST_RESTART_DELAY)


class WorkerOnDemand(Child):
    """Not started until its queue has work, so that a laptop without any is spared its memory."""

    def __init__(self, queue: str) -> None:
        super().__init__(f"{queue} worker", "worker", queue)
        self._queue = queue
        self._broker = app.connection_for_write()
        self._needed = False

    def keep_running(self) -> None:
        self._needed = self._needed or _has_messages(self._broker, self._queue)
        if self._needed:
            super().keep_running()


class Timers:
    """Sends the tasks of Celery beat's schedule, whose intervals must be in seconds.

    Beat's own scheduler waits for a dead broker, and no child would be restarted meanwhile.
    """

    def __init__(self, schedule: dict[str, Any]) -> None:
        self._schedule = schedule
        self._sent_at = dict.fromkeys(schedule, time.monotonic())

    def send_due(self) -> None:
        for name, entry in self._schedule.items():
            if time.monotonic() - self._sent_at[name] >= entry["schedule"]:
                # If the broker is down the workers say so, and the next tick tries again.
                with suppress(OperationalError, OSError), app.connection_for_write() as broker:
                    app.send_task(entry["task"], connection=broker, **entry["options"])
                    self._sent_at[name] = time.monotonic()


class Supervisor:
    def __init__(self, *, port: int, lan: bool) -> None:
        self._port = port
        self._web = Child("web server", "web", str(port), *(["--lan"] if lan else []))
        self._children = [self._web, Child("fast worker", "worker", FAST_QUEUE)]

    def __enter__(self) -> Self:
        self._keep_children_running()
        return self

    def __exit__(self, *exception: object) -> None:
        for stop_signal in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop_signal, signal.SIG_IGN)
        for child in self._children:
            child.ask_to_stop()
        for child in self._children:
            child.wait_or_kill()

    def wait_until_serving(self) -> None:
        while self._web.running:
            with suppress(OSError), socket.create_connection((LOOPBACK, self._port), timeout=1):
                return
            time.sleep(0.05)
        raise CommandError("the web server could not start; the reason is above.")

    def run_forever(self) -> None:
        timers = Timers(app.conf.beat_schedule)
        self._children += [WorkerOnDemand(FILES_QUEUE), WorkerOnDemand(SLOW_QUEUE)]
        while True:
            self._keep_children_running()
            timers.send_due()
            time.sleep(TICK_SECONDS)

    def _keep_children_running(self) -> None:
        for child in self._children:
            child.keep_running()


def _has_messages(broker: Any, queue: str) -> bool:
    try:
        declared = broker.default_channel.queue_declare(queue, durable=True, auto_delete=False)
    except (OperationalError, *broker.connection_errors, *broker.channel_errors):
        return False
    return bool(declared.message_count)
