"""Joins the sweep, and tells the outbox how digests and alerts are written."""

import datetime
from collections.abc import Callable

from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone
from django.utils.module_loading import import_string

from estimation.engine.tasks import swept
from estimation.models import Subscription
from estimation.publishing.mail.subscriptions import digest_times
from fieldforms.mail import outbox
from fieldforms.mail.content import Content
from fieldforms.mail.kinds import Kind, add_kind
from fieldforms.models.mail import Letter

# A computer that is switched on later than this sends that morning's digest no more.
LATEST_DIGEST = datetime.timedelta(hours=12)
DAY = datetime.timedelta(days=1)


def _writer(name: str) -> Callable[[Letter], Content | None]:
    """Imported when it is used: every process loads this module, and few need the topics."""
    return lambda letter: import_string(f"estimation.publishing.mail.{name}")(letter)


DIGEST = add_kind(Kind("digest", "Digest", _writer("digest.write"), LATEST_DIGEST, news=True))
SAMPLE = add_kind(
    Kind("sample", "Digest, on request", _writer("digest.write_sample"), DAY, news=True)
)
ALERT = add_kind(Kind("alert", "Alert", _writer("alerts.write"), DAY, news=True))


@receiver(swept)
def post_what_is_due(**signal: object) -> None:
    if not outbox.is_on():
        return
    try:
        _post_digests()
        if Subscription.objects.exclude(alerts=[]).exists():
            look_for_alerts()
    finally:
        outbox.sweep()


def look_for_alerts() -> None:
    from estimation.publishing.mail import alerts

    alerts.look(ALERT)


def _post_digests() -> None:
    for subscription in Subscription.objects.filter(next_digest_at__lte=timezone.now()):
        assert subscription.digest_hour is not None
        last, following = digest_times(subscription.digest_hour, subscription.time_zone)
        mailbox = outbox.taking_news().filter(user=subscription.user_id).first()
        # Of two workers that have read the same time, only one moves it.
        unmoved = Subscription.objects.filter(
            pk=subscription.pk, next_digest_at=subscription.next_digest_at
        )
        with transaction.atomic():
            moved = unmoved.update(next_digest_at=following)
            if moved and mailbox and timezone.now() - last < LATEST_DIGEST:
                outbox.post(DIGEST, mailbox)
