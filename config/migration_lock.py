"""The lock that keeps two commands from migrating a PostgreSQL database at once."""

import itertools
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from django.db import DEFAULT_DB_ALIAS, connections

LOCK = int.from_bytes(b"upriver")
SECONDS_BETWEEN_TRIES = 0.2
TRIES_IN_SILENCE = 25


@contextmanager
def postgres_migration_lock() -> Iterator[None]:
    """It belongs to a transaction, which a pooler keeps on one connection and ends with its client.

    That transaction has a connection of its own, so that each migration still commits alone.
    """
    holder = connections.create_connection(DEFAULT_DB_ALIAS)
    with closing(holder), holder.cursor() as cursor:
        for tries in itertools.count():
            cursor.execute("BEGIN ISOLATION LEVEL READ COMMITTED")
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [LOCK])
            if cursor.fetchone()[0]:
                break
            # To wait in a transaction could take a pool's last connection from the holder.
            cursor.execute("ROLLBACK")
            if tries == TRIES_IN_SILENCE:
                print("Waiting for another command to update the database...", file=sys.stderr)
            time.sleep(SECONDS_BETWEEN_TRIES)
        try:
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            yield
        finally:
            cursor.execute("ROLLBACK")
