"""Building releases on the slow queue. The database knows which are due, not the broker."""

import logging

from celery import shared_task

from fieldforms.models.releases import Release
from fieldforms.queues import FILES_QUEUE

logger = logging.getLogger(__name__)


@shared_task(name="estimation.build_release")
def build_release(release_id: int) -> None:
    # Every process imports this module, and few need the exports.
    from estimation.publishing.releases import lifecycle

    lifecycle.build(release_id)


def start(release_id: int) -> None:
    Release.objects.filter(pk=release_id, built_at=None).update(error="")
    try:
        build_release.apply_async((release_id,), queue=FILES_QUEUE)
    except Exception as error:
        logger.warning("The broker is unreachable (%s); the release will be built later.", error)


def repair(**signal: object) -> None:
    for release_id in Release.objects.filter(built_at=None, error="").values_list("pk", flat=True):
        build_release.apply_async((release_id,), queue=FILES_QUEUE)
