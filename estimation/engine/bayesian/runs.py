"""A run's life: queued, claimed by one process, and finished or found dead."""

import datetime
import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from estimation.installed import why_no_fits
from estimation.models import FitRun
from fieldforms.errors import Refused
from fieldforms.models import Season

State = FitRun.State
HEARTBEAT_SECONDS = 20
# How long a run on another computer may be silent.
SILENCE = datetime.timedelta(minutes=2)


class Superseded(Exception):
    """The run was given up for dead, and another may have begun."""


def active() -> QuerySet[FitRun]:
    return FitRun.objects.filter(state__in=(State.QUEUED, State.RUNNING))


def is_dead(run: FitRun) -> bool:
    if run.state != State.RUNNING:
        return False
    if run.host != socket.gethostname():
        return timezone.now() - run.alive_at > SILENCE
    try:
        process = psutil.Process(run.pid)
        reused = abs(process.create_time() - run.process_started) > 5
        return reused or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
    except psutil.AccessDenied:
        return timezone.now() - run.alive_at > SILENCE


def end(run_id: int, state: State) -> None:
    active().filter(pk=run_id).update(state=state, alive_at=timezone.now())


def clear_dead() -> None:
    for run in active():
        if is_dead(run):
            end(run.pk, State.INTERRUPTED)


def request(*, season: Season, trigger: FitRun.Trigger, author: str = "") -> tuple[FitRun, bool]:
    """The season's waiting or running run, and whether this call made it."""
    if not season.is_open:
        raise Refused(f"{season} is final. Reopen it to fit its models.")
    if missing := why_no_fits():
        raise Refused(missing)
    clear_dead()
    while True:
        if found := active().filter(season=season).first():
            return found, False
        now = timezone.now()
        # Of two simultaneous requests, the database lets one in; the other then finds it.
        with suppress(IntegrityError), transaction.atomic():
            made = FitRun.objects.create(
                season=season, trigger=trigger, author=author, requested_at=now, alive_at=now
            )
            return made, True


def claim(run_id: int) -> bool:
    """Take a waiting run for this process. Only one caller ever succeeds."""
    return bool(
        FitRun.objects.filter(pk=run_id, state=State.QUEUED).update(
            state=State.RUNNING,
            alive_at=timezone.now(),
            host=socket.gethostname(),
            pid=os.getpid(),
            process_started=psutil.Process().create_time(),
            step="Reading the data",
        )
    )


def report(run_id: int, **progress: object) -> None:
    running = FitRun.objects.filter(pk=run_id, state=State.RUNNING)
    if not running.update(alive_at=timezone.now(), **progress):
        raise Superseded


@contextmanager
def alive(run_id: int) -> Iterator[None]:
    """Give signs of life while the claimed run works, and end it however the work ends."""
    over = threading.Event()

    def beat() -> None:
        while not over.wait(HEARTBEAT_SECONDS):
            with suppress(DatabaseError, Superseded):
                report(run_id)
            connection.close()

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    state = State.INTERRUPTED
    try:
        yield
        state = State.FINISHED
    finally:
        over.set()
        end(run_id, state)
