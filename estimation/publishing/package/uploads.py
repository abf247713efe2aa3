"""A package from the page waits in the database until a worker imports it."""

import datetime
import logging
from uuid import UUID

from celery import shared_task
from django.contrib.auth.models import User
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.importers.pulse import Pulse
from fieldforms.models.packages import PackageUpload
from fieldforms.queues import FILES_QUEUE

logger = logging.getLogger(__name__)

KEPT_FOR = datetime.timedelta(days=1)
# A message may be lost. One that is doubled finds nothing to do.
SECONDS_BEFORE_ASKING_AGAIN = 120


def queue_upload(*, user: User, name: str, content: bytes, code: str) -> PackageUpload:
    PackageUpload.objects.filter(at__lt=timezone.now() - KEPT_FOR).delete()
    upload = PackageUpload.objects.create(user=user, name=name[:255], content=content, code=code)
    remind(upload)
    return upload


def remind(upload: PackageUpload) -> None:
    pulse = Pulse(upload.id)
    if pulse.silence() > SECONDS_BEFORE_ASKING_AGAIN:
        pulse.beat(0, 0)
        try:
            import_upload.apply_async((str(upload.id),), queue=FILES_QUEUE)
        except Exception as error:  # Each broker fails in its own way.
            logger.warning("The broker is unreachable (%s); the package must wait.", error)


@shared_task(name="estimation.import_package")
def import_upload(upload_id: str) -> None:
    # Every process imports this module at start-up, and few need these.
    from estimation.publishing.package.reading import Package
    from estimation.publishing.package.restoring import Restored, restore
    from fieldforms.importers.files import Upload

    waiting = PackageUpload.objects.filter(pk=upload_id, content__isnull=False)
    if (upload := waiting.select_related("user").first()) is None:
        return

    def finish(done: Restored) -> None:
        waiting.update(content=None, season=done.season, outcome=" ".join(done.notes))

    try:
        package = Package(Upload(upload.name, bytes(upload.content or b"")))
        restore(package=package, code=upload.code, user=upload.user, before_commit=finish)
    except Refused as refusal:
        waiting.update(content=None, outcome=str(refusal))
    except Exception:
        cause = "The import failed, and nothing was stored. The server's log has the cause."
        waiting.update(content=None, outcome=cause)
        raise
    finally:
        Pulse(UUID(upload_id)).end()
