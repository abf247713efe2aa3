"""The Celery application: Redis when `CELERY_BROKER_URL` is set, else the embedded broker.

A Django setting named `CELERY_*` overrides the matching value here.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import Celery, bootsteps, signals
from django.conf import settings
from django.db import close_old_connections
from kombu.exceptions import OperationalError

from fieldforms.queues import FAST_QUEUE as FAST_QUEUE
from fieldforms.queues import SLOW_QUEUE as SLOW_QUEUE

SWEEP_TASK = "estimation.sweep"
SWEEP_SECONDS = 30
BACKUP_TASK = "config.check_backup"

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")


def _broker() -> dict[str, Any]:
    if url := os.environ.get("CELERY_BROKER_URL"):
        return {
            "broker_url": url,
            "broker_transport_options": {
                "global_keyprefix": os.environ.get("UPRIVER_BROKER_PREFIX", ""),
                # A save waits for its message to be sent, so a dead broker must refuse at once.
                "max_retries": 0,
                "socket_connect_timeout": 0.5,
                "socket_timeout": 2,
            },
        }
    return {
        "broker_url": "embedded://localhost",
        "broker_transport": "config.broker:Transport",
        "broker_transport_options": {"folder": str(Path(settings.UPRIVER_HOME) / "queue")},
    }


def _configuration() -> dict[str, Any]:
    return _broker() | {
        "task_default_queue": FAST_QUEUE,
        # Results are rows in the database, and the sweep stands in for a retry.
        "task_ignore_result": True,
        "task_publish_retry": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        # Not 1: if Redis dies before a message is acknowledged, that message keeps the only slot,
        # and the worker never asks Redis again, so never learns that it must reconnect.
        "worker_prefetch_multiplier": 4,
        # Celery would otherwise connect to the database afresh for every task.
        "CELERY_DB_REUSE_MAX": 1000,
        "worker_enable_remote_control": False,
        "worker_hijack_root_logger": False,
        "beat_schedule": {
            "sweep": {
                "task": SWEEP_TASK,
                "schedule": SWEEP_SECONDS,
                "options": {"queue": FAST_QUEUE},
            },
            "backup": {"task": BACKUP_TASK, "schedule": 600, "options": {"queue": FAST_QUEUE}},
        },
    }


app = Celery("upriver")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.add_defaults(_configuration)
app.autodiscover_tasks()
# The current app is otherwise per thread, and web requests run in threads.
app.set_default()


class SweepOnConnect(bootsteps.StartStopStep):
    """Repair what was lost while the worker or the broker was down, as soon as both are up."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def start(self, parent: Any) -> None:
        with suppress(OperationalError), app.connection_for_write() as broker:
            app.send_task(SWEEP_TASK, queue=FAST_QUEUE, connection=broker)


app.steps["consumer"].add(SweepOnConnect)


@signals.task_prerun.connect
def drop_broken_connections(task: Any, **kwargs: Any) -> None:
    """As before a web request: a connection kept from the last task may have died since."""
    if not task.request.is_eager:
        close_old_connections()
