"""A piece of work that is stored whole or not at all, and one attempt at it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from django.db import connection, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

T = TypeVar("T")


@dataclass(frozen=True)
class Work(Generic[T]):
    # Writes in a transaction of its own, and may be run more than once. In long stretches without
    # a query it calls its first argument. Its last write hands the second the result to keep.
    run: Callable[[Callable[[], None], Callable[[T], None]], T]
    # Given that result just before the commit, in the database that everyone sees.
    before_commit: Callable[[T], None] = lambda result: None
    # Told that the work is done, and waits for a pause in the saves to be stored.
    waiting: Callable[[], None] = lambda: None
    # Whether it fills an empty season with versions that bring their own revisions.
    restores_history: bool = False


@dataclass(frozen=True)
class Attempt(Generic[T]):
    work: Work[T]
    result: T
    kept: bool
    announcements: list[tuple[Callable[[], object], bool]]

    def finish(self) -> None:
        self.work.before_commit(self.result)
        for announce, robust in self.announcements:
            transaction.on_commit(announce, robust=robust)


def attempt(work: Work[T]) -> Attempt[T]:
    """Within a transaction. What the work left for after the commit waits for the real one."""
    kept: list[T] = []
    result = work.run(lambda: None, kept.append)
    announcements = [(announce, robust) for _, announce, robust in connection.run_on_commit]
    connection.run_on_commit.clear()
    if not kept:
        transaction.set_rollback(True)
    return Attempt(work, result, bool(kept), announcements)


@contextmanager
def using(other: BaseDatabaseWrapper) -> Iterator[None]:
    """Send this thread's queries to another connection, and close it afterwards."""
    usual, connections["default"] = connections["default"], other
    try:
        yield
    finally:
        connections["default"] = usual
        other.close()
