"""Whether the installation works. It is open to all, so it names no station and no cause."""

import os
import shutil
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from kombu.exceptions import OperationalError

from config.celery import SWEEP_SECONDS, app
from estimation.engine.backlog import oldest_unanswered_change

LATE_SECONDS = 4 * SWEEP_SECONDS
LOW_DISK_BYTES = 200 * 2**20
FULL_DISK_BYTES = 5 * 2**20


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    broker, disk = _broker_answers(), _disk()
    try:
        since = oldest_unanswered_change()
    except Error:
        status, age = "down", None
    else:
        age = round(max((timezone.now() - since).total_seconds(), 0), 1) if since else 0
        status = "ok" if broker and disk == "ok" and age <= LATE_SECONDS else "degraded"
    report = {
        "status": status,
        "database": "down" if status == "down" else "ok",
        "broker": "ok" if broker else "down",
        "disk": disk,
        "oldest_stale_seconds": age,
    }
    # Without a broker entries are still saved, so the server must stay in service.
    return JsonResponse(report, status=503 if status == "down" else 200)


def _disk() -> str:
    """The room left for the home folder, and for the database if that is a file."""
    folders = [settings.UPRIVER_HOME]
    if connection.vendor == "sqlite":
        folders.append(Path(connection.settings_dict["NAME"]).parent)
    try:
        free = min(shutil.disk_usage(folder).free for folder in folders)
    except OSError:
        return "unknown"
    return "full" if free < FULL_DISK_BYTES else "low" if free < LOW_DISK_BYTES else "ok"


def _broker_answers() -> bool:
    with app.connection_for_write() as broker:
        if broker.transport.driver_type == "embedded":
            return os.access(settings.UPRIVER_HOME, os.W_OK)
        failures: tuple[Any, ...] = (
            OperationalError,
            *broker.connection_errors,
            *broker.channel_errors,
        )
        try:
            broker.ensure_connection(max_retries=0)
        except failures:
            return False
    return True


urlpatterns = [path("health/", health, name="health")]
