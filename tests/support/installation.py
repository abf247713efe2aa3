"""A throwaway Upriver, driven as its users drive it: by command line and HTTP."""

import os
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import psycopg
import redis

ROOT = Path(__file__).resolve().parents[2]


def wait_for(condition, what="the condition", *, timeout=60, interval=0.05):
    """Return the first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited {timeout} s for {what}.")
        time.sleep(interval)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def family_of(started):
    """A subprocess, and then whatever it has started."""
    parent = psutil.Process(started.pid)
    return [parent, *parent.children(recursive=True)]


def kill_family(started):
    family = family_of(started)
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    started.wait()
    wait_for(lambda: not any(map(is_alive, family)), "the processes to end")


@dataclass(frozen=True)
class Stack:
    """The servers to use. With neither, SQLite and the embedded broker."""

    database_url: str = ""
    broker_url: str = ""

    @classmethod
    def from_environment(cls):
        return cls(os.environ.get("DATABASE_URL", ""), os.environ.get("CELERY_BROKER_URL", ""))

    def database_named(self, name):
        return urlsplit(self.database_url)._replace(path=f"/{name}").geturl()

    @contextmanager
    def database(self):
        """The environment for a new, empty database, dropped afterwards."""
        if not self.database_url:
            yield {}
            return
        name = f"upriver_{uuid.uuid4().hex}"
        self._execute(f"CREATE DATABASE {name}")
        try:
            yield {"DATABASE_URL": self.database_named(name)}
        finally:
            self._execute(f"DROP DATABASE {name} WITH (FORCE)")

    @contextmanager
    def broker(self):
        """The environment for queues that nobody else reads, deleted afterwards."""
        if not self.broker_url:
            yield {}
            return
        prefix = f"upriver-{uuid.uuid4().hex}:"
        try:
            yield {"CELERY_BROKER_URL": self.broker_url, "UPRIVER_BROKER_PREFIX": prefix}
        finally:
            self.delete_queues(prefix)

    def delete_queues(self, prefix):
        if self.broker_url:
            with redis.Redis.from_url(self.broker_url) as client:
                for key in client.scan_iter(f"{prefix}*"):
                    client.delete(key)

    @contextmanager
    def installation(self, home):
        with self.database() as database, self.broker() as broker:
            installation = Installation(home, database | broker)
            try:
                yield installation
            finally:
                installation.stop()

    def _execute(self, statement):
        with psycopg.connect(self.database_url, autocommit=True) as connection:
            connection.execute(statement)


class Installation:
    """A home folder and a port. Stopping and starting keeps both."""

    def __init__(self, home, environment):
        self.home = Path(home)
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = None
        self.program = [sys.executable, str(ROOT / "manage.py")]
        self.env = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("UPRIVER_", "DJANGO_", "CELERY_", "DATABASE_URL"))
        }
        self.env |= {"UPRIVER_HOME": str(home), "UPRIVER_DAILY_FITS": "0", **environment}
        self._log = self.home / "serve.log"

    def run(self, *arguments, check=True, **options):
        """Run `upriver ARGUMENTS` to its end, capturing its output as text."""
        command = [*self.program, *map(str, arguments)]
        done = subprocess.run(command, env=self.env, capture_output=True, text=True, **options)
        assert not (check and done.returncode), f"upriver {arguments} failed:\n{done.stderr}"
        return done

    def start(self, *options):
        """Run `upriver serve OPTIONS`, and return once it says that it is serving."""
        assert not self.running
        self.home.mkdir(exist_ok=True)
        earlier = len(self.output)
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                [*self.program, "serve", "--port", str(self.port), *options],
                env=self.env,
                cwd=self.home,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        wait_for(
            lambda: "Press Ctrl-C" in self.output[earlier:] or not self.running,
            "the server to start",
            timeout=180,
        )
        assert self.running, f"upriver serve ended:\n{self.output[earlier:]}"
        return self

    def stop(self):
        if self.running:
            self.process.terminate()
            self.process.wait(60)

    def kill(self):
        """As a power failure would: every process at once, with no chance to tidy up."""
        kill_family(self.process)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def child(self, role):
        """The process for "web", "fast" or "slow", or None if there is none just now."""
        for process in self.children():
            with suppress(psutil.Error):
                if role in process.cmdline():
                    return process
        return None

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    @property
    def output(self):
        """All that `upriver serve` and its children have printed."""
        return self._log.read_text(errors="replace") if self._log.exists() else ""
