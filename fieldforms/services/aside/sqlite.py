"""SQLite has one writer at a time, so work is done in a copy, and its rows then copied back."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import IntegrityError, connection, connections, models, transaction
from filelock import FileLock

from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.services.aside.seasons import Overtaken, Seasons
from fieldforms.services.aside.work import T, Work, attempt, using
from fieldforms.services.giving_way import GaveWay, giving_way

# Room for the indexes of several hundred thousand records, which are written in no order.
CACHE_KILOBYTES = 50_000
MOST_SECONDS_FOR_A_PAUSE = 900
LONGEST_SLEEP_SECONDS = 8


def one_at_a_time() -> FileLock:
    return FileLock(Path(settings.UPRIVER_HOME) / "import.lock")


def run(work: Work[T]) -> T:
    path = Path(settings.UPRIVER_HOME) / "import.sqlite3"
    try:
        with _in_a_copy(path):
            seasons = Seasons(restores_history=work.restores_history)
            tables = [_Table.watched(model) for model in _models()]
            with transaction.atomic():
                done = attempt(work)
            if not done.kept:
                return done.result
            seasons.note_changes()
            tables = [table for table in tables if table.has_changed()]

        def store() -> None:
            seasons.store_new()
            for table in tables:
                table.copy_back()
            seasons.store_changed()
            done.finish()

        with _attached(path):
            _at_a_pause(store, work.waiting)
    finally:
        path.unlink(missing_ok=True)
    seasons.check_saves_again()
    return done.result


@contextmanager
def _in_a_copy(path: Path) -> Iterator[None]:
    path.unlink(missing_ok=True)  # Left by a process that was killed.
    connection.ensure_connection()
    original, copy = connection.connection, connections.create_connection("default")
    # Nothing is lost with the copy, so it need not survive a power failure.
    hasty = "PRAGMA journal_mode=MEMORY; PRAGMA synchronous=OFF"
    copy.settings_dict = copy.settings_dict | {"NAME": path, "OPTIONS": {"init_command": hasty}}
    with using(copy):
        copy.ensure_connection()
        try:
            original.backup(copy.connection)
        except sqlite3.OperationalError as error:
            cause = f"A large import needs room for a copy of the database in {path.parent}"
            raise Refused(f"{cause}: {error}. Nothing was stored.") from None
        copy.connection.executescript(f"{hasty}; PRAGMA cache_size=-{CACHE_KILOBYTES}")
        yield


@contextmanager
def _attached(path: Path) -> Iterator[None]:
    """On a connection of its own, whose settings end with it."""
    with using(connections.create_connection("default")):
        _execute("ATTACH DATABASE %s AS aside", str(path))
        _execute(f"PRAGMA main.cache_size=-{CACHE_KILOBYTES}")
        yield


def _at_a_pause(store: Callable[[], None], waiting: Callable[[], None]) -> None:
    deadline, sleep = time.monotonic() + MOST_SECONDS_FOR_A_PAUSE, 1
    while time.monotonic() < deadline:
        # On an overloaded machine even a modest import would give way for ever, so later tries
        # count only the time in which this thread had a processor.
        clock = time.monotonic if sleep < LONGEST_SLEEP_SECONDS else time.thread_time
        try:
            with giving_way(clock) as lookout, transaction.atomic():
                store()
                lookout.stop()
            return
        except IntegrityError as error:
            raise Overtaken from error
        except GaveWay:
            waiting()
            time.sleep(sleep)
            sleep = min(2 * sleep, LONGEST_SLEEP_SECONDS)
    raise Refused(
        "Storing this much needs a short pause in the crews' saves, and none came in "
        f"{MOST_SECONDS_FOR_A_PAUSE // 60} minutes. Nothing was stored. Split the file, or try "
        "again at a quieter time."
    )


def _execute(statement: str, *values: str) -> list[tuple[int, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return list(cursor.fetchall())


def _models() -> list[type[models.Model]]:
    stored = set(connection.introspection.table_names()) - {Season._meta.db_table}
    every = apps.get_models(include_auto_created=True)
    return [model for model in every if model._meta.db_table in stored and not model._meta.proxy]


@dataclass(frozen=True)
class _Table:
    """New rows lie past `last_row`. Triggers keep what the others held before a change."""

    model: type[models.Model]
    last_row: int

    @property
    def name(self) -> str:
        return self.model._meta.db_table

    @classmethod
    def watched(cls, model: type[models.Model]) -> "_Table":
        name = model._meta.db_table
        ((last_row,),) = _execute(f'SELECT coalesce(max(rowid), 0) FROM "{name}"')
        table = cls(model, last_row)
        columns = table._columns()
        _execute(f'CREATE TABLE "was_{name}" (row_id INTEGER PRIMARY KEY, {columns})')
        for event in ("UPDATE", "DELETE"):
            _execute(
                f"""CREATE TRIGGER "{event}_{name}" BEFORE {event} ON "{name}"
                WHEN old.rowid <= {last_row} AND old.rowid NOT IN (SELECT row_id FROM "was_{name}")
                BEGIN
                    INSERT INTO "was_{name}" SELECT rowid, {columns} FROM "{name}"
                    WHERE rowid = old.rowid;
                END"""
            )
        return table

    def has_changed(self) -> bool:
        new = f'SELECT 1 FROM "{self.name}" WHERE rowid > {self.last_row}'
        return bool(_execute(f'{new} UNION ALL SELECT 1 FROM "was_{self.name}" LIMIT 1'))

    def copy_back(self) -> None:
        real, copy, was = f'main."{self.name}"', f'aside."{self.name}"', f'aside."was_{self.name}"'
        columns, key = self._columns(), self.model._meta.pk.column
        rewritten = f'{real} WHERE "{key}" IN (SELECT "{key}" FROM {was})'
        if _execute(
            f"SELECT {columns} FROM {was} EXCEPT SELECT {columns} FROM {rewritten} LIMIT 1"
        ):
            raise Overtaken
        _execute(f"DELETE FROM {rewritten}")
        _execute(
            f"INSERT INTO {real} ({columns}) SELECT {columns} FROM {copy} "
            f"WHERE rowid IN (SELECT row_id FROM {was})"
        )
        new = self._columns(numbered_anew=not self._is_referred_to())
        _execute(
            f"INSERT INTO {real} ({new}) SELECT {new} FROM {copy} "
            f"WHERE rowid > {self.last_row} ORDER BY rowid"
        )

    def _columns(self, *, numbered_anew: bool = False) -> str:
        """Saves may have taken the serial numbers that new rows have in the copy."""
        meta = self.model._meta
        fields = (f for f in meta.concrete_fields if not (numbered_anew and f is meta.auto_field))
        return ", ".join(f'"{field.column}"' for field in fields)

    def _is_referred_to(self) -> bool:
        fields = self.model._meta.get_fields(include_hidden=True)
        return any(isinstance(field, models.ForeignObjectRel) for field in fields)
