"""The embedded broker: a Kombu transport that keeps each waiting message in a file.

Kombu's own filesystem transport needs pywin32 on Windows and lets a reader see a half-written
file. Here a message appears, and is claimed, by an atomic rename, so there is no lock to hold
and any process may be killed at any moment. Waiting messages outlive every process. One that a
worker had taken when it died is gone; the sweep finds that work again in the database.
"""

import logging
import os
import time
import uuid
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import virtual
from kombu.utils import json

logger = logging.getLogger(__name__)

SUFFIX = ".json"


class Channel(virtual.Channel):
    from_transport_options = (*virtual.Channel.from_transport_options, "folder")
    folder: str

    def _put(self, queue: str, message: dict[str, Any], **kwargs: Any) -> None:
        folder = Path(self.folder, queue)
        folder.mkdir(parents=True, exist_ok=True)
        draft = folder / f"{time.time_ns():020d}-{uuid.uuid4().hex}.draft"
        try:
            draft.write_text(json.dumps(message), encoding="utf-8")
            draft.replace(draft.with_suffix(SUFFIX))
        finally:
            draft.unlink(missing_ok=True)  # A full disk would leave an empty one for each try.

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for name in self._waiting(queue):
            claimed = Path(self.folder, queue, f"{uuid.uuid4().hex}.taken")
            try:
                claimed.with_name(name).replace(claimed)
                content = claimed.read_bytes()
                claimed.unlink()
            except (FileNotFoundError, PermissionError):
                continue  # Another worker was first, or a virus scanner has it open for now.
            try:
                return json.loads(content)
            except ValueError:
                logger.warning("Dropped message %s, cut short by a power failure.", name)
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._waiting(queue))

    def _purge(self, queue: str) -> int:
        names = self._waiting(queue)
        for name in names:
            Path(self.folder, queue, name).unlink(missing_ok=True)
        return len(names)

    def _waiting(self, queue: str) -> list[str]:
        """File names, oldest first. An idle worker does nothing but this."""
        try:
            names = os.listdir(os.path.join(self.folder, queue))
        except FileNotFoundError:
            return []
        return sorted(name for name in names if name.endswith(SUFFIX))


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "embedded"
    polling_interval = 0.025
