"""Answers a request for an export without computing in it: a worker does what is slow."""

import codecs
import datetime
import logging
import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from celery import shared_task
from django.http import Http404, StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from estimation.engine import dispatch
from estimation.engine.digests import digest_of
from estimation.models import PreparedExport
from estimation.publishing.exports import orders
from estimation.publishing.exports.orders import CONTENT_TYPES, File, NotReady
from estimation.publishing.exports.registry import Order, exports
from fieldforms.access import Access
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season
from fieldforms.queues import FILES_QUEUE

logger = logging.getLogger(__name__)

WAIT_SECONDS = 3.0
KEPT_FOR = datetime.timedelta(days=1)
# A message may be lost; one that is doubled only repeats the work.
ASK_AGAIN_AFTER = datetime.timedelta(minutes=1)


def download(
    access: Access, name: str, kind: str, query: Mapping[str, str], *, for_excel: bool = False
) -> StreamingHttpResponse:
    """`query` holds the export's options, `years` and `release`."""
    export = exports().get(name)
    if export is None or kind not in export.formats:
        raise Http404("There is no such export.")
    access.require(export.need)
    options = dict(query)
    years, release = options.pop("years", ""), options.pop("release", "")
    if release and not (release.isascii() and release.isdigit() and len(release) < 10):
        raise Refused({"release": f"{shown(release)} is not a release's number."})
    seasons = orders.seasons_in(access.station, years) if years.strip() else [access.season]
    order = orders.make_order(export=export, seasons=seasons, kind=kind, options=options)
    order = replace(order, access=access)
    file = orders.released(order, int(release) if release else None) or _made(order)
    marked = for_excel and file.may_be_marked(order)
    return StreamingHttpResponse(
        chain([codecs.BOM_UTF8] if marked else [], file.pieces),
        content_type=CONTENT_TYPES.get(kind, "application/octet-stream"),
        headers={"Content-Disposition": content_disposition_header(True, file.name) or ""},
    )


def _made(order: Order) -> File:
    order = _when_fresh(order)
    return _from_worker(order) if order.export.slow(order) else orders.produce(order)


def _when_fresh(order: Order) -> Order:
    deadline, asked = time.monotonic() + WAIT_SECONDS, False
    while True:
        try:
            orders.require_fresh(order)
        except NotReady:
            if asked and time.monotonic() >= deadline:
                raise
            for season in () if asked else order.seasons:
                dispatch.request_recompute(season.pk)
            time.sleep(0.1)
            seasons = _seasons([season.pk for season in order.seasons])
            order, asked = replace(order, seasons=seasons), True
        else:
            return order


def _seasons(ids: list[int]) -> list[Season]:
    return list(Season.objects.filter(pk__in=ids).select_related("station").order_by("year"))


def _from_worker(order: Order) -> File:
    now, ids = timezone.now(), [season.pk for season in order.seasons]
    asked = [order.export.name, ids, order.format, dict(order.options)]
    key = digest_of([asked, order.data_status, [each.state() for each in order.every_results]])
    PreparedExport.objects.filter(requested_at__lt=now - KEPT_FOR).delete()
    defaults = {"season": order.season, "order": asked, "requested_at": now}
    _, new = PreparedExport.objects.defer("content").get_or_create(key=key, defaults=defaults)
    job = PreparedExport.objects.filter(key=key)
    overdue = job.filter(content=None, requested_at__lt=now - ASK_AGAIN_AFTER)
    if new or overdue.update(requested_at=now):
        try:
            prepare.apply_async((key,), queue=FILES_QUEUE)
        except Exception as error:
            logger.warning("The broker is unreachable (%s); the export must wait.", error)
    deadline = time.monotonic() + WAIT_SECONDS
    while True:
        content, refusal = job.values_list("content", "error").first() or (None, "")
        if content is not None:
            return File(order.file_name(), [bytes(content)])
        if refusal:
            job.delete()
            raise Refused(refusal)
        if time.monotonic() >= deadline:
            raise NotReady("The file is being written. Try again in a moment.")
        time.sleep(0.2)


@shared_task(name="estimation.prepare_export")
def prepare(key: str) -> None:
    job = PreparedExport.objects.filter(key=key, content=None)
    if (asked := job.values_list("order", flat=True).first()) is None:
        return
    name, ids, kind, options = asked
    try:
        file = orders.produce(Order(exports()[name], _seasons(ids), kind, options))
        job.update(content=b"".join(file.pieces))
    except NotReady:
        # The season has moved on, so the next request has another key.
        job.delete()
    except Refused as refusal:
        job.update(error=str(refusal))
    except Exception:
        logger.exception("The %s export failed.", name)
        job.update(error="The file could not be written. The server's log has the cause.")
