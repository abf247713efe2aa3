import threading
from contextlib import suppress

from django.db import connection

from config.database import migration_lock


def test_the_lock_admits_one_at_a_time_and_ends_with_an_error_too(db):
    entered = threading.Event()

    def second_command():
        with migration_lock():
            entered.set()

    other = threading.Thread(target=second_command)
    with suppress(ZeroDivisionError), migration_lock():
        other.start()
        assert not entered.wait(0.5)
        if connection.vendor == "postgresql":
            # A pooler would hand a lock of this session's on to its next client.
            with connection.cursor() as cursor:
                cursor.execute(
                    "SELECT 1 FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
                )
                assert not cursor.fetchall()
        raise ZeroDivisionError
    assert entered.wait(60)
    other.join()
