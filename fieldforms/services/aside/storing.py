"""Chooses where a piece of work is done."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import connection

from fieldforms.errors import Refused
from fieldforms.services.aside import postgres, sqlite
from fieldforms.services.aside.seasons import Overtaken
from fieldforms.services.aside.work import T, Work
from fieldforms.services.giving_way import GaveWay, giving_way

MOST_ATTEMPTS = 4
OBJECTS_BETWEEN_COLLECTIONS = 500_000


def store_whole(work: Work[T], *, large: bool) -> T:
    """Small work is done in place, unless it comes to keep a save waiting. The rest, aside."""
    if connection.in_atomic_block:
        # The caller's transaction decides what is stored, and when.
        return work.run(lambda: None, work.before_commit)
    if not large:
        with suppress(GaveWay), giving_way() as lookout:
            return work.run(lookout.check, work.before_commit)
    database = sqlite if connection.vendor == "sqlite" else postgres
    with database.one_at_a_time(), _collecting_seldom():
        for _ in range(MOST_ATTEMPTS):
            with suppress(Overtaken):
                result: T = database.run(work)
                return result
    raise Refused(
        "Others kept changing the same records or settings while this was being imported, so "
        "nothing was stored. Try again when they have finished."
    )


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """The garbage collector would spend a sixth of the time walking rows that are all in use."""
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
        gc.collect()
