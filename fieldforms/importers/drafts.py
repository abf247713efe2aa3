"""The import page's steps: keep the upload, preview it, and import what was previewed."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.importers.files import Upload
from fieldforms.importers.layout import Layout, all_layouts
from fieldforms.importers.running import Files, run_import
from fieldforms.models import Season
from fieldforms.models.imports import Draft, Import

KEPT_FOR = datetime.timedelta(days=1)


def start_draft(
    *, season: Season, user: User, layout: Layout, files: Files, options: Mapping[str, Any]
) -> Draft:
    with transaction.atomic():
        Draft.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
        draft = Draft.objects.create(season=season, user=user, layout=layout.name, options={})
        for name, uploads in files.items():
            for upload in uploads:
                draft.uploads.create(
                    input=name, key=upload.key, name=upload.name, content=upload.content
                )
    preview_draft(draft=draft, options=options)
    return draft


def preview_draft(*, draft: Draft, options: Mapping[str, Any]) -> None:
    """Try the import with these options, and keep its report or the reason that it was refused."""
    draft.options = dict(options)
    try:
        draft.report, draft.refusal = _run(draft, dry_run=True).report, ""
    except Refused as refusal:
        draft.report, draft.refusal = None, str(refusal)
    draft.save()


def confirm_draft(*, draft: Draft, skip_bad_rows: bool) -> Import:
    """Import the draft, unless that would do something other than its preview showed."""
    try:
        with transaction.atomic():
            result = _run(draft, skip_bad_rows=skip_bad_rows)
            if not draft.report or _effect(result.report) != _effect(draft.report):
                raise Refused("The records have changed since the preview. Check it again.")
            if not result.stored:
                raise Refused("Nothing was imported. Mend the bad rows, or choose to skip them.")
            result.seasons.add(draft.season)
            draft.delete()
    except Refused:
        preview_draft(draft=draft, options=draft.options)
        raise
    return result


def _effect(report: Mapping[str, Any]) -> tuple[Any, ...]:
    return report["records"], report["files"]


def _run(draft: Draft, **how: Any) -> Import:
    files = defaultdict(list)
    for file in draft.uploads.all():
        files[file.input].append(Upload(file.name, bytes(file.content), file.key))
    place = {"station": draft.season.station.code, "year": draft.season.year}
    layout = all_layouts()[draft.layout]
    return run_import(
        layout=layout, files=files, options=draft.options | place, user=draft.user, **how
    )
