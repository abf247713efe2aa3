"""Fixtures that run `upriver serve`, on the stack that the environment names."""

import os

import pytest
from django.conf import settings
from django.db import OperationalError, connection

from config import celery_app
from fieldforms.queues import FAST_QUEUE, FILES_QUEUE, SLOW_QUEUE
from tests.support.installation import Installation, Stack, wait_for

STACK = Stack.from_environment()


@pytest.fixture(scope="session", autouse=True)
def _leave_no_queues():
    yield
    STACK.delete_queues(os.environ["UPRIVER_BROKER_PREFIX"])


@pytest.fixture(scope="module")
def shared_server(django_db_setup):
    """Ends with its module, so that its worker cannot recompute behind another test's back."""
    name = connection.settings_dict["NAME"]
    environment = {
        "DATABASE_URL": STACK.database_named(name) if STACK.database_url else f"sqlite:///{name}",
        "DJANGO_SETTINGS_MODULE": "tests.support.server_settings",
    }
    inherited = ("CELERY_BROKER_URL", "UPRIVER_BROKER_PREFIX", "UPRIVER_SECRET_KEY")
    environment |= {name: os.environ[name] for name in inherited if name in os.environ}
    with celery_app.connection_for_write() as broker:
        for queue in (FAST_QUEUE, FILES_QUEUE, SLOW_QUEUE):
            broker.default_channel.queue_purge(queue)
    installation = Installation(settings.UPRIVER_HOME, environment)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            connection.ops, "execute_sql_flush", _retrying(connection.ops.execute_sql_flush)
        )
        yield installation
    installation.stop()


@pytest.fixture
def server(shared_server, transactional_db):
    """A running server and worker on the test's own database and queues: seed it with the ORM.

    The processes serve a module's tests in turn, and start again if one left them stopped.
    """
    earlier = len(shared_server.output)
    if not shared_server.running:
        shared_server.start()
    yield shared_server
    print(shared_server.output[earlier:])  # shown if the test failed


def _retrying(flush):
    """A task that is still running can deadlock with the TRUNCATE that follows each test."""

    def flushed(statements):
        try:
            flush(statements)
        except OperationalError:
            return False
        return True

    return lambda statements: wait_for(lambda: flushed(statements), "the tables to be emptied")


@pytest.fixture
def installation(tmp_path):
    """An Upriver that has never run, with its own home, database and queues."""
    with STACK.installation(tmp_path / "home") as fresh:
        yield fresh
        print(fresh.output)
