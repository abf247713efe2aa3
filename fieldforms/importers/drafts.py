"""The import page's steps: keep the upload, preview it, and import what was previewed.

A small upload is dealt with in the request, and a large one by a worker.
"""

import datetime
import logging
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from uuid import UUID, uuid4

from celery import current_app
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.importers.files import Upload, unpacked_size
from fieldforms.importers.guesses import Guess
from fieldforms.importers.layout import Layout, all_layouts
from fieldforms.importers.pulse import Pulse
from fieldforms.importers.running import Files, run_import
from fieldforms.models import Season
from fieldforms.models.imports import Draft, Import
from fieldforms.queues import FILES_QUEUE

KEPT_FOR = datetime.timedelta(days=1)
MOST_BYTES_IN_A_REQUEST = 200_000
# Work that shows no sign of life for this long is sent again.
SECONDS_OF_SILENCE = 120
TASK = "fieldforms.work_on_draft"

logger = logging.getLogger(__name__)


class _Superseded(Exception):
    """The draft was discarded, or another worker has dealt with it."""


def start_draft(
    *, season: Season, user: User, layout: Layout, files: Files, options: Mapping[str, Any]
) -> Draft:
    size = sum(unpacked_size(upload) for uploads in files.values() for upload in uploads)
    with transaction.atomic():
        Draft.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
        draft = Draft.objects.create(
            season=season, user=user, layout=layout.name, options={}, size=size
        )
        for name, uploads in files.items():
            for upload in uploads:
                draft.uploads.create(
                    input=name, key=upload.key, name=upload.name, content=upload.content
                )
    preview_draft(draft=draft, options=options)
    return draft


def preview_draft(*, draft: Draft, options: Mapping[str, Any]) -> None:
    """Try the import with these options, and keep its report or the reason that it was refused."""
    _ask(draft, Draft.Work.PREVIEW, options=dict(options))


def confirm_draft(*, draft: Draft, skip_bad_rows: bool) -> None:
    """Import the draft, unless that would do something other than its preview showed."""
    _ask(draft, Draft.Work.IMPORT_GOOD_ROWS if skip_bad_rows else Draft.Work.IMPORT)


def watch_draft(*, draft: Draft) -> tuple[int, int]:
    """How much of its work is done, and of how much. A lost message is sent again."""
    assert draft.ticket
    pulse = Pulse(draft.ticket)
    if pulse.silence() > SECONDS_OF_SILENCE:
        _send(draft.id, draft.ticket)
    return pulse.read()


def _ask(draft: Draft, work: str, **changes: Any) -> None:
    idle, ticket = Draft.objects.filter(pk=draft.pk, work="", result=None), uuid4()
    if not idle.update(work=work, ticket=ticket, **changes):
        return
    if draft.size <= MOST_BYTES_IN_A_REQUEST:
        work_on_draft(draft_id=draft.id, ticket=ticket)
    else:
        _send(draft.id, ticket)


def _send(draft_id: UUID, ticket: UUID) -> None:
    Pulse(ticket).beat(0, 0)
    try:
        current_app.send_task(TASK, (str(draft_id), str(ticket)), queue=FILES_QUEUE)
    except Exception:  # Each broker fails in its own way, and `watch_draft` tries again.
        logger.warning("An import could not be queued.", exc_info=True)


def work_on_draft(*, draft_id: UUID, ticket: UUID) -> None:
    """Do what the draft waits for. A second call with the same ticket stores nothing."""
    waiting = Draft.objects.filter(pk=draft_id, ticket=ticket)
    draft, pulse = waiting.select_related("season__station", "user").first(), Pulse(ticket)
    try:
        with suppress(_Superseded):
            if draft and draft.work == Draft.Work.PREVIEW:
                _preview(draft, waiting, pulse)
            elif draft:
                _import(draft, waiting, pulse)
    except Exception:
        cause = "The import failed, and nothing was stored. The server's log has the cause."
        waiting.update(work="", ticket=None, report=None, refusal=cause)
        raise
    finally:
        pulse.end()


def _preview(draft: Draft, waiting: QuerySet[Draft], pulse: Pulse, refusal: str = "") -> None:
    guesses: list[Guess] = []
    try:
        report = _run(draft, pulse, dry_run=True, guessed=guesses.append).report
    except Refused as refused:
        report, refusal = None, str(refused)
    guess = guesses[-1] if guesses else None
    waiting.update(work="", ticket=None, report=report, refusal=refusal, guess=guess)


def _import(draft: Draft, waiting: QuerySet[Draft], pulse: Pulse) -> None:
    def finish(result: Import) -> None:
        if not waiting.update(work="", ticket=None, result=result):
            raise _Superseded
        if not draft.report or _effect(result.report) != _effect(draft.report):
            raise Refused("The records have changed since the preview. Check it again.")
        result.seasons.add(draft.season)
        draft.uploads.all().delete()

    skip = draft.work == Draft.Work.IMPORT_GOOD_ROWS
    try:
        if not _run(draft, pulse, skip_bad_rows=skip, before_commit=finish).stored:
            raise Refused("Nothing was imported. Mend the bad rows, or choose to skip them.")
    except Refused as refusal:
        _preview(draft, waiting, pulse, str(refusal))


def _effect(report: Mapping[str, Any]) -> tuple[Any, ...]:
    return report["records"], report["files"]


def _run(draft: Draft, pulse: Pulse, **how: Any) -> Import:
    files = defaultdict(list)
    for file in draft.uploads.all():
        files[file.input].append(Upload(file.name, bytes(file.content), file.key))
    if not files:
        raise _Superseded
    pulse.beat(0, 1)
    return run_import(
        layout=all_layouts()[draft.layout],
        files=files,
        options=draft.options | {"station": draft.season.station.code, "year": draft.season.year},
        user=draft.user,
        progress=pulse.beat,
        waiting=lambda: pulse.beat(1, 1),
        **how,
    )
