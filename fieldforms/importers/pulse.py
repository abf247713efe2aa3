"""A running import's progress. It lies in a file, since the import's transaction hides its rows."""

import math
import time
from contextlib import suppress
from pathlib import Path
from uuid import UUID

from django.conf import settings


class Pulse:
    """Progress is only a courtesy, so no failure to write or read it stops an import."""

    def __init__(self, ticket: UUID) -> None:
        self.path = Path(settings.UPRIVER_HOME) / "importing" / ticket.hex

    def beat(self, done: int, total: int) -> None:
        with suppress(OSError):
            self.path.parent.mkdir(exist_ok=True)
            self.path.write_text(f"{done} {total}")

    def read(self) -> tuple[int, int]:
        """A total of 0 means that the work has not begun."""
        try:
            done, total = map(int, self.path.read_text().split())
        except (OSError, ValueError):
            return 0, 1
        return done, total

    def silence(self) -> float:
        """Seconds since the last beat."""
        try:
            return time.time() - self.path.stat().st_mtime
        except OSError:
            return math.inf

    def end(self) -> None:
        with suppress(OSError):
            self.path.unlink()
