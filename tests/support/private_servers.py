"""A PostgreSQL and a Redis of our own, on loopback ports of their own, that may be killed."""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from tests.support.installation import family_of, free_port, kill_family, wait_for


class Service:
    """One command, and whatever it starts."""

    def __init__(self, command, log, *, ready=lambda: True, stop_signal=signal.SIGTERM, **options):
        self.command, self.log, self.ready = list(map(str, command)), Path(log), ready
        self.process, self._stop_signal, self._options = None, stop_signal, options

    def launch(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self._options
            )

    def wait_until_ready(self):
        wait_for(lambda: not self.running or self.ready(), self.log.stem, timeout=180, interval=0.1)
        assert self.running, f"{self.command} ended:\n{self.output}"

    def start(self):
        self.launch()
        self.wait_until_ready()

    def family(self):
        return family_of(self.process)

    def kill(self):
        kill_family(self.process)

    def stop(self):
        if self.running:
            self.process.send_signal(self._stop_signal)
            try:
                self.process.wait(60)
            except subprocess.TimeoutExpired:
                self.kill()

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    @property
    def output(self):
        return self.log.read_text(errors="replace")


def postgres_programs():
    """The folder of PostgreSQL's server programs, which Debian keeps off the path; or None."""
    found = [shutil.which("initdb"), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    return next((Path(each).resolve().parent for each in found if each), None)


@contextmanager
def private_postgres(logs, *, inside=None):
    programs, port = postgres_programs(), free_port()
    url = f"postgresql://upriver@127.0.0.1:{port}/postgres"

    def ready():
        with suppress(psycopg.OperationalError), psycopg.connect(url, connect_timeout=5):
            return True

    with tempfile.TemporaryDirectory(prefix="upriver-postgres-", dir=inside) as folder:
        options = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL does not run as root.
            options |= {"user": "postgres", "group": "postgres"}
            shutil.chown(folder, "postgres")
        create = [programs / "initdb", "-D", folder, "-U", "upriver", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*create, "--no-sync"], check=True, capture_output=True, **options)
        command = [programs / "postgres", "-D", folder, "-h", "127.0.0.1", "-p", port, "-k", ""]
        server = Service(
            command, logs / "postgres.log", ready=ready, stop_signal=signal.SIGINT, **options
        )
        server.url = url
        try:
            server.start()
            yield server
        finally:
            server.stop()


@contextmanager
def private_redis(logs, command):
    port = free_port()
    url = f"redis://127.0.0.1:{port}/0"

    def ready():
        with suppress(redis.ConnectionError), redis.Redis.from_url(url, retry=None) as client:
            return client.ping()

    address = ["--bind", "127.0.0.1", "--port", port, "--dir", logs]
    server = Service([*command, *address], logs / "redis.log", ready=ready)
    server.url = url
    try:
        server.start()
        yield server
    finally:
        server.stop()
