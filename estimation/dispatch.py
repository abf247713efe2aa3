"""Tells the workers that a season changed, without making the save wait for the broker."""

import logging
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any
from uuid import UUID

from estimation.tasks import recompute

logger = logging.getLogger(__name__)

# Python joins this thread at exit, so a short command's message still goes out.
_sender = ThreadPoolExecutor(max_workers=1, thread_name_prefix="recompute")
# What each season's waiting message will say besides its id.
_unsent: dict[int, tuple[Any, ...]] = {}
_lock = threading.Lock()


def on_season_changed(*, season_id: int, epoch: UUID, revision: int, **kwargs: Any) -> None:
    request_recompute(season_id, str(epoch), revision)


def request_recompute(season_id: int, *cause: Any) -> None:
    if recompute.app.conf.task_always_eager:
        recompute.delay(season_id)
        return
    with _lock:
        if season_id in _unsent:
            # Saves are announced in any order, so a message for several names no revision.
            _unsent[season_id] = ()
        else:
            _unsent[season_id] = cause
            _sender.submit(_send, season_id)


def _send(season_id: int) -> None:
    # Cleared before sending: a save that commits from here on needs a message of its own.
    with _lock:
        cause = _unsent.pop(season_id)
    try:
        recompute.delay(season_id, *cause)
    except Exception as error:
        logger.warning("The broker is unreachable (%s); estimates will follow later.", error)
