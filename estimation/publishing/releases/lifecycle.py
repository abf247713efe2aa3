"""Finalizing locks the records at once. A worker, or the command, then builds the release."""

import hashlib
import logging

from django.utils import timezone

from estimation.engine import recomputing
from estimation.engine.bayesian import runs
from estimation.publishing.exports import orders
from estimation.publishing.exports.orders import NotReady
from estimation.publishing.exports.registry import Order, exports
from estimation.publishing.package.reading import package_of
from estimation.publishing.releases.checklist import checklist
from estimation.publishing.releases.differences import differences
from fieldforms.errors import Refused
from fieldforms.kinds import Note
from fieldforms.models import Season
from fieldforms.models.releases import Release, ReleaseFile
from fieldforms.models.stations import Stage
from fieldforms.services.changes import Actor
from fieldforms.services.revisions import locked, mark_changed
from fieldforms.services.sonar_banks import excuse_later_banks

logger = logging.getLogger(__name__)

# The input that tells tablets to pull their set-up again.
RELEASE = "release"


def finalize(
    *, season: Season, actor: Actor, note: str = "", revision: int | None = None
) -> Release:
    """`revision` is the season's when the biologist read the checklist."""
    note = _clean("note", note)
    runs.clear_dead()
    with locked(season):
        if not season.is_open:
            raise Refused(f"{season} is not open, so it cannot be finalized. Reopen it first.")
        if revision not in (None, season.revision):
            raise Refused("The season has just changed. Read the checklist again, then finalize.")
        if runs.active().filter(season=season).exists():
            raise Refused("The season's models are being fitted. Finalize when that has ended.")
        outstanding = [str(item) for item in checklist(season) if item.count]
        if outstanding and not note:
            cause = "The checklist is not clear. Mend it, or say in a note why it can stand."
            raise Refused({"note": cause})
        mark_changed(season, RELEASE)
        _move(season, Stage.CLOSING, season.last_release + 1)
        return Release.objects.create(
            season=season,
            number=season.last_release,
            revision=season.revision,
            at=timezone.now(),
            author=actor.author,
            note=note,
            outstanding=outstanding,
        )


def reopen(*, season: Season, actor: Actor, reason: str) -> None:
    """A release that was never built is withdrawn, and its number is used again."""
    if not (reason := _clean("reason", reason)):
        raise Refused({"reason": "Say why the season is being reopened."})
    with locked(season):
        if season.is_open:
            raise Refused(f"{season} is open already.")
        latest = season.releases.filter(number=season.last_release)
        withdrawn, _ = latest.filter(built_at=None).delete()
        latest.update(reopened_at=timezone.now(), reopened_by=actor.author, reopened_because=reason)
        _move(season, Stage.OPEN, season.last_release - bool(withdrawn))
        # Sites and history may have changed while it was closed, and every analysis reads these.
        mark_changed(season, RELEASE, "station")
        if released := latest.filter(files__export="package").first():
            excuse_later_banks(season, known=package_of(released).site_codes())


def build(release_id: int) -> None:
    """Freeze the results and store the files. It may run twice. Never call it in a request."""
    unbuilt = Release.objects.filter(pk=release_id, built_at=None)
    if (release := unbuilt.select_related("season__station").first()) is None:
        return
    try:
        _freeze(release)
        release.changes = differences(release.season, results=True)
        unbuilt.update(changes=release.changes)
        files = _files(release)
        with locked(release.season):
            if unbuilt.update(built_at=timezone.now(), error=""):
                ReleaseFile.objects.bulk_create(files)
    except NotReady:
        logger.info("%s must wait for the next sweep.", release)
    except Refused as refusal:
        unbuilt.update(error=str(refusal))
    except Exception as error:
        logger.exception("%s could not be built.", release)
        unbuilt.update(error=f"{type(error).__name__}: {error}"[:500])


def _freeze(release: Release) -> None:
    season = release.season
    recomputing.recompute(season.pk, retry_failures=True)
    with locked(season):
        if season.revision != release.revision:
            raise NotReady("The season has been reopened.")
        # Read afresh: another season, or the date, may have moved on during the recompute.
        orders.require_fresh(Order(exports()["package"], [season], "zip"))
        _move(season, Stage.FINAL, release.number)


def _files(release: Release) -> list[ReleaseFile]:
    files = []
    for export in exports().values():
        for kind in export.formats if export.in_release else ():
            order = Order(export, [release.season], kind)
            if export.applies(order.results):
                content = b"".join(export.produce(order))
                files.append(stored_file(release, export.name, kind, content))
    return files


def stored_file(release: Release, export: str, kind: str, content: bytes) -> ReleaseFile:
    digest = hashlib.sha256(content).hexdigest()
    return ReleaseFile(
        release=release,
        export=export,
        format=kind,
        content=content,
        size=len(content),
        sha256=digest,
    )


def _move(season: Season, stage: Stage, last_release: int) -> None:
    season.stage, season.last_release = stage, last_release
    season.save(update_fields=["stage", "last_release"])


def _clean(name: str, text: str) -> str:
    try:
        return Note().clean(text)
    except ValueError as error:
        raise Refused({name: str(error)}) from None
