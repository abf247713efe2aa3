"""Runs an import in one transaction: read, match, write, account."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from fieldforms.definitions import Form
from fieldforms.errors import Refused
from fieldforms.importers.files import Upload
from fieldforms.importers.job import Job
from fieldforms.importers.layout import Layout, Proposal
from fieldforms.importers.matching import Matcher, reject
from fieldforms.importers.report import WARNING
from fieldforms.importers.table import BadRow
from fieldforms.kinds import is_blank
from fieldforms.models import Flag, Season, Source
from fieldforms.models.imports import Import
from fieldforms.services.changes import Actor, Status
from fieldforms.services.revisions import locked
from fieldforms.services.writing import apply_changes

# Told how many records are done, and of how many.
Progress = Callable[[int, int], None]
Files = Mapping[str, Sequence[Upload]]


def run_import(
    *,
    layout: Layout,
    files: Files,
    options: Mapping[str, Any],
    user: User | None = None,
    dry_run: bool = False,
    skip_bad_rows: bool = False,
    progress: Progress = lambda done, total: None,
) -> Import:
    """Import the files, and return the import with its report.

    `options` holds the layout's own, and `station`, `year` and `create`. After a dry run, or
    with bad rows that are not to be skipped, nothing is stored and the import is not `stored`.
    """
    uploads = [upload for given in files.values() for upload in given]
    result = Import(
        layout=layout.name,
        options=_clean_options(layout, options),
        files=[{"name": u.name, "sha256": hashlib.sha256(u.content).hexdigest()} for u in uploads],
        user=user,
        author=user.get_username() if user else "",
    )
    actor = Actor(Source.IMPORT, user, device=result.file_names, batch=result.id)
    given = {file.name: files.get(file.name, ()) for file in layout.files}
    job = Job(given, result.options, actor, progress)
    with transaction.atomic():
        _write(job, layout, _read(job, layout), progress)
        result.report = job.report.close()
        if dry_run or (result.report["bad_rows"] and not skip_bad_rows):
            transaction.set_rollback(True)
        else:
            result.at = timezone.now()
            result.save(force_insert=True)
            result.seasons.set(job.seasons.values())
    return result


def _clean_options(layout: Layout, given: Mapping[str, Any]) -> dict[str, Any]:
    options = {name: given[name] for name in layout.scope.value}
    options["create"] = bool(given.get("create"))
    for option in layout.all_options:
        raw = given.get(option.name)
        try:
            listed = (raw or []) if option.many else [raw]
            values = [option.kind.clean(value) for value in listed if not is_blank(value)]
        except ValueError as error:
            raise Refused({option.name: str(error)}) from None
        if option.required and not values:
            raise Refused({option.name: f"{option.label} is required."})
        options[option.name] = values if option.many else next(iter(values), None)
    return options


def _read(job: Job, layout: Layout) -> dict[Season, dict[Form, list[Proposal]]]:
    grouped: dict[Season, dict[Form, list[Proposal]]] = defaultdict(lambda: defaultdict(list))
    try:
        for proposal in layout.read(job):
            grouped[proposal.season][proposal.form].append(proposal)
    except BadRow as problem:
        raise Refused(str(problem)) from None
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
                steps = list(Matcher(season, form, report, layout.restate).steps(proposals))
                changes = (step.change for step in steps)
                outcomes = apply_changes(
                    season=season, actor=job.actor, changes=changes, progress=advance
                )
                for step, outcome in zip(steps, outcomes, strict=True):
                    if outcome.status == Status.INVALID:
                        reject(report, step.proposal, outcome.errors.items())
                    else:
                        report.records[step.fate] += 1
                        report.settle(step.proposal.rows, step.fate)
                done += len(proposals)
    raised = Flag.objects.filter(season__in=list(grouped), pk__gt=last_flag, cleared_at=None)
    for date, message in raised.values_list("date", "message"):
        report.flags += 1
        report.note("Flagged for review", f"{date}: {message}" if date else message, WARNING)
