"""Runs an import in one transaction: read, match, write, account."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from itertools import islice
from typing import Any

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from fieldforms.definitions import Form
from fieldforms.errors import Refused
from fieldforms.importers.files import Upload, unpacked_size
from fieldforms.importers.guesses import Guess
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Layout, Proposal
from fieldforms.importers.mappings import remember
from fieldforms.importers.matching import Matcher, Step, reject
from fieldforms.importers.options import clean_options
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow
from fieldforms.importers.usefulness import suit_season
from fieldforms.models import Flag, Season, Source
from fieldforms.models.imports import Import
from fieldforms.services.aside.storing import store_whole
from fieldforms.services.aside.work import Work
from fieldforms.services.changes import Actor, Status
from fieldforms.services.revisions import locked
from fieldforms.services.writing import apply_changes

# Told how many records are done, and of how many.
Progress = Callable[[int, int], None]
Files = Mapping[str, Sequence[Upload]]
# Some thousands of records. More are imported aside from the start.
MOST_BYTES_IN_PLACE = 200_000
# Each is in memory several times over while it is written and checked.
RECORDS_AT_A_TIME = 10_000


class Hold(ExitStack):
    """The import's transaction. Saves wait for it, so it opens only with the first write."""

    def __init__(self, most_seconds: float | None) -> None:
        super().__init__()
        self.most_seconds = most_seconds
        self.since: float | None = None

    def begin(self) -> None:
        if self.since is None:
            self.enter_context(transaction.atomic())
            self.since = time.monotonic()

    def check(self) -> None:
        if self.since is None or self.most_seconds is None:
            return
        if time.monotonic() - self.since > self.most_seconds:
            raise Refused(
                f"Storing this would take over {self.most_seconds:g} seconds, so nothing was "
                "stored. Split the file."
            )

    def guard(self, execute: Callable[..., Any], sql: str, *details: Any) -> Any:
        """A write outside the transaction would outlive a dry run."""
        if self.since is None and sql.startswith(("INSERT", "UPDATE", "DELETE")):
            raise RuntimeError("A layout must call job.begin() before it writes.")
        return execute(sql, *details)


def run_import(
    *,
    layout: Layout,
    files: Files,
    options: Mapping[str, Any],
    user: User | None = None,
    dry_run: bool = False,
    skip_bad_rows: bool = False,
    progress: Progress = lambda done, total: None,
    guessed: Callable[[Guess], None] = lambda guess: None,
    most_seconds: float | None = None,
    before_commit: Callable[[Import], None] = lambda result: None,
    waiting: Callable[[], None] = lambda: None,
) -> Import:
    """Import the files, and return the import with its report.

    `options` holds the layout's own, and `station`, `year`, `create` and `columns`. After a dry
    run, or with bad rows that are not to be skipped, nothing is stored and the import is not
    `stored`. It gives up once it has been writing for `most_seconds`. `waiting` is called while
    a very large import waits for a pause in the saves.
    """
    uploads = [upload for given in files.values() for upload in given]
    digests = [{"name": u.name, "sha256": hashlib.sha256(u.content).hexdigest()} for u in uploads]
    given = {file.name: files.get(file.name, ()) for file in layout.files}

    def run(give_way: Callable[[], None], keep: Callable[[Import], None]) -> Import:
        result = Import(
            layout=layout.name,
            options=clean_options(layout, options),
            files=digests,
            user=user,
            author=user.get_username() if user else "",
        )
        actor = Actor(Source.IMPORT, user, device=result.file_names, batch=result.id)
        hold = Hold(most_seconds)

        def advance(done: int, total: int) -> None:
            give_way()
            hold.check()
            progress(done, total)

        job = Job(given, result.options, actor, advance, hold.begin, guessed, layout.name)
        with hold:
            with connection.execute_wrapper(hold.guard):
                grouped = _read(job, layout)
            hold.begin()
            _write(job, layout, grouped, advance)
            result.report = job.report.close()
            if dry_run or (result.report["bad_rows"] and not skip_bad_rows):
                transaction.set_rollback(True)
            else:
                _record(job, result)
                keep(result)
        return result

    large = sum(map(unpacked_size, uploads)) > MOST_BYTES_IN_PLACE
    return store_whole(Work(run, before_commit, waiting), large=large)


def _record(job: Job, result: Import) -> None:
    result.at = timezone.now()
    result.save(force_insert=True)
    result.seasons.set(job.seasons.values())
    for keep in job.after_storing:
        keep(result)
    remember(job, result)


def _read(job: Job, layout: Layout) -> dict[Season, dict[Form, list[Proposal]]]:
    grouped: dict[Season, dict[Form, list[Proposal]]] = defaultdict(lambda: defaultdict(list))
    try:
        for proposal in layout.read(job):
            grouped[proposal.season][proposal.form].append(proposal)
    except BadRow as problem:
        raise Refused(str(problem)) from None
    job.finish_reading()
    for season, proposed in grouped.items():
        suit_season(job, season, proposed)
    return grouped


def _write(
    job: Job, layout: Layout, grouped: dict[Season, dict[Form, list[Proposal]]], progress: Progress
) -> None:
    total = sum(len(proposals) for forms in grouped.values() for proposals in forms.values())
    done, report = 0, job.report
    last_flag = Flag.objects.aggregate(last=Max("pk"))["last"] or 0

    def advance(written: int) -> None:
        progress(done + written, total)

    # In key order, so that two imports cannot each hold a lock that the other waits for.
    for season in sorted(grouped, key=lambda season: season.pk):
        with locked(season):
            for form, proposals in grouped[season].items():
                matcher = Matcher(season, form, report, job.restatements.get(form, layout.restate))
                steps, written = matcher.steps(proposals, lambda: advance(0)), done
                while some := list(islice(steps, RECORDS_AT_A_TIME)):
                    _apply(job, season, some, advance)
                    done += len(some)
                done = written + len(proposals)
    raised = Flag.objects.filter(season__in=list(grouped), pk__gt=last_flag, cleared_at=None)
    for date, message in raised.values_list("date", "message"):
        report.flags += 1
        report.note("Flagged for review", f"{date}: {message}" if date else message, WARNING)


def _apply(job: Job, season: Season, steps: list[Step], advance: Callable[[int], None]) -> None:
    changes = (step.change for step in steps)
    outcomes = apply_changes(season=season, actor=job.actor, changes=changes, progress=advance)
    for step, outcome in zip(steps, outcomes, strict=True):
        if outcome.status == Status.INVALID:
            reject(job.report, step.proposal, outcome.errors.items())
        else:
            job.report.records[step.fate] += 1
            job.report.settle(step.proposal.rows, step.fate)
