"""PostgreSQL hides a transaction's rows by itself. Only the seasons' own rows need a copy."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import IntegrityError, connection, connections, transaction

from fieldforms.models import Season
from fieldforms.services.aside.seasons import Overtaken, Seasons
from fieldforms.services.aside.work import T, Work, attempt, using
from fieldforms.services.giving_way import GaveWay, giving_way

IMPORT_LOCK = int.from_bytes(b"imports")
SEASONS = Season._meta.db_table


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Held by a transaction on another connection, so it outlasts any attempt that gives way."""
    holder = connections.create_connection("default")
    try:
        holder.set_autocommit(False)
        with holder.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [IMPORT_LOCK])
        yield
    finally:
        holder.close()


def run(work: Work[T]) -> T:
    try:
        # A new connection has no prepared statement that would still name the real table.
        with (
            using(connections.create_connection("default")),
            giving_way() as lookout,
            transaction.atomic(),
        ):
            _copy_seasons()
            seasons = Seasons(restores_history=work.restores_history)
            done = attempt(work)
            if not done.kept:
                return done.result
            seasons.note_changes()
            _execute(f"DROP TABLE pg_temp.{SEASONS}")
            seasons.store_new()
            # Left to the commit, checking every new row's keys would be done under the lock.
            _execute("SET CONSTRAINTS ALL IMMEDIATE")
            seasons.store_changed()
            done.finish()
            lookout.stop()
    except (GaveWay, IntegrityError) as error:
        raise Overtaken from error
    seasons.check_saves_again()
    return done.result


def _copy_seasons() -> None:
    """A temporary table takes the place of the real one of that name, for this connection."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [SEASONS])
        (sequence,) = cursor.fetchone()
        cursor.execute(f"CREATE TEMPORARY TABLE {SEASONS} AS SELECT * FROM {SEASONS}")
        cursor.execute(
            f"ALTER TABLE pg_temp.{SEASONS} ADD PRIMARY KEY (id), ALTER id SET DEFAULT nextval(%s)",
            [sequence],
        )


def _execute(statement: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement)
