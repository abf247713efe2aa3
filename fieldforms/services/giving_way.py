"""Lets a long transaction learn that it is keeping a save waiting, and ends it if so."""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import Error, OperationalError, connection, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.dispatch import receiver

# With the time to notice and to roll back, a save is answered within 2 seconds.
SQLITE_PATIENCE_SECONDS = 1.3
# Under the second after which PostgreSQL would end a deadlock by failing the save.
POSTGRES_PATIENCE_SECONDS = 0.7
POLL_SECONDS = 0.1
SQLITE_STEPS_BETWEEN_POLLS = 20_000


class GaveWay(Exception):
    """The transaction was rolled back for the sake of another."""


class Lookout:
    def __init__(self) -> None:
        self.gave_way = False

    def start(self) -> None:
        pass

    def stop(self) -> None:
        """From here on, the transaction is left to finish."""

    def check(self) -> None:
        """Work that goes long without a query calls this now and then."""
        if self.gave_way:
            raise GaveWay


@contextmanager
def giving_way(clock: Callable[[], float] = time.monotonic) -> Iterator[Lookout]:
    """Raises GaveWay if a transaction opened within keeps another writer waiting too long.

    On SQLite, `clock` measures the wait.
    """
    connection.ensure_connection()
    lookout = _SqliteLookout(clock) if connection.vendor == "sqlite" else _PostgresLookout()
    lookout.start()
    try:
        yield lookout
    except Error:
        if lookout.gave_way:
            raise GaveWay from None
        raise
    finally:
        lookout.stop()


def _knocker() -> Path:
    """SQLite cannot tell its one writer that others wait, so they touch this file."""
    return Path(settings.UPRIVER_HOME) / "writer-waiting"


def _last_knock() -> float:
    try:
        return _knocker().stat().st_mtime
    except OSError:
        return 0


def _knock_while_waiting(execute: Callable[..., Any], *statement: Any) -> Any:
    database, began = statement[-1]["connection"], time.monotonic()
    while True:
        try:
            return execute(*statement)
        except OperationalError as error:
            busy = getattr(error.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY")
            timeout = database.settings_dict["OPTIONS"].get("timeout", 0)
            if not busy or database.connection.in_transaction or time.monotonic() > began + timeout:
                raise
            with suppress(OSError):
                _knocker().touch()


@receiver(connection_created)
def _wait_aloud(connection: BaseDatabaseWrapper, **_: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.execute(f"PRAGMA busy_timeout = {POLL_SECONDS * 1000:.0f}")
        if _knock_while_waiting not in connection.execute_wrappers:
            # First, because `execute_wrapper` takes its own off the end.
            connection.execute_wrappers.insert(0, _knock_while_waiting)


class _SqliteLookout(Lookout):
    def __init__(self, clock: Callable[[], float]) -> None:
        super().__init__()
        self._clock = clock

    def start(self) -> None:
        self._database: sqlite3.Connection = connection.connection
        self._knock_before: float | None = None
        self._waited_since: float | None = None
        self._database.set_progress_handler(self._turn_to_give_way, SQLITE_STEPS_BETWEEN_POLLS)

    def stop(self) -> None:
        with suppress(sqlite3.ProgrammingError):  # A failed rollback closes the connection.
            self._database.set_progress_handler(None, 0)

    def check(self) -> None:
        self._turn_to_give_way()
        super().check()

    def _turn_to_give_way(self) -> bool:
        """True only once, since it interrupts the statement in hand and a rollback follows."""
        if self.gave_way or not self._database.in_transaction:
            return False
        if self._knock_before is None:
            self._knock_before = _last_knock()
        elif self._waited_since is not None:
            self.gave_way = self._clock() - self._waited_since > SQLITE_PATIENCE_SECONDS
        elif _last_knock() != self._knock_before:
            self._waited_since = self._clock()
        return self.gave_way


class _PostgresLookout(Lookout):
    _BLOCKED = "SELECT pid FROM pg_locks WHERE NOT granted AND %s = ANY(pg_blocking_pids(pid))"
    # A commit is left alone, or nobody would know whether it had gone through.
    _END = """SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE pid = %s AND xact_start IS NOT NULL AND query <> 'COMMIT'"""

    def start(self) -> None:
        self._backend = connection.connection.info.backend_pid
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="lookout", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()

    def _watch(self) -> None:
        since: dict[int, float] = {}
        try:
            while not self._stopped.wait(POLL_SECONDS):
                with connection.cursor() as cursor:
                    cursor.execute(self._BLOCKED, [self._backend])
                    now = time.monotonic()
                    since = {pid: since.get(pid, now) for (pid,) in cursor.fetchall()}
                    if now - min(since.values(), default=now) > POSTGRES_PATIENCE_SECONDS:
                        self.gave_way = True
                        cursor.execute(self._END, [self._backend])
        finally:
            connections.close_all()
