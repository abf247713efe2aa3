"""Tells the workers that a season changed, without making the save wait for the broker."""

import logging
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from uuid import UUID

from estimation.engine.tasks import recompute, recompute_each

logger = logging.getLogger(__name__)

# A message costs a quarter as much as a save, so saves that come this close together share one.
SECONDS_BETWEEN_MESSAGES = 0.05
# Python joins this thread at exit, so a short command's message still goes out.
_sender = ThreadPoolExecutor(max_workers=1, thread_name_prefix="recompute")
# What the waiting message will say of each season besides its id.
_unsent: dict[int, tuple[Any, ...]] = {}
_lock = threading.Lock()


def on_season_changed(*, season_id: int, epoch: UUID, revision: int, **kwargs: Any) -> None:
    request_recompute(season_id, str(epoch), revision)


def request_recompute(season_id: int, *cause: Any) -> None:
    if recompute.app.conf.task_always_eager:
        recompute.delay(season_id)
        return
    with _lock:
        if not _unsent:
            _sender.submit(_send)
        # Saves are announced in any order, so a message for several names no revision.
        _unsent[season_id] = () if season_id in _unsent else cause


def _send() -> None:
    # Cleared before sending: a save that commits from here on needs a message of its own.
    with _lock:
        changes: list[tuple[Any, ...]] = [
            (season_id, *cause) for season_id, cause in _unsent.items()
        ]
        _unsent.clear()
    try:
        if len(changes) == 1:
            recompute.delay(*changes[0])
        else:
            recompute_each.delay(changes)
    except Exception as error:
        logger.warning("The broker is unreachable (%s); estimates will follow later.", error)
    time.sleep(SECONDS_BETWEEN_MESSAGES)
