"""Posting mail. The database knows what is due, so a worker's message may be lost or doubled."""

import datetime
import logging
from collections.abc import Sequence
from typing import Any

from celery import shared_task
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.mail import sending
from fieldforms.mail.kinds import Kind
from fieldforms.models.mail import Letter, Mailbox
from fieldforms.queues import FILES_QUEUE

logger = logging.getLogger(__name__)

KEPT_FOR = datetime.timedelta(days=30)
MOST_ASKED_IN_AN_HOUR = 3


def is_on() -> bool:
    return bool(settings.EMAIL_HOST)


def taking_news() -> QuerySet[Mailbox]:
    return Mailbox.objects.filter(confirmed=True, stopped=False, user__is_active=True)


def post(kind: Kind, mailbox: Mailbox, about: Sequence[Any] = ()) -> None:
    """The next sweep sends it. `about` is plain JSON for the kind's `write`."""
    now = timezone.now()
    Letter.objects.create(
        user_id=mailbox.user_id,
        address=mailbox.address,
        kind=kind.name,
        about=list(about),
        created_at=now,
        due_at=now,
    )


@transaction.atomic
def post_on_request(kind: Kind, mailbox: Mailbox, *, wake: bool = True) -> None:
    """For mail that a button sends, which must not become a way to flood somebody."""
    # Locked, or simultaneous requests would all count the same few letters.
    user = User.objects.select_for_update().get(pk=mailbox.user_id)
    hour_ago = timezone.now() - datetime.timedelta(hours=1)
    if (
        Letter.objects.filter(user=user, kind=kind.name, created_at__gt=hour_ago).count()
        >= MOST_ASKED_IN_AN_HOUR
    ):
        raise Refused("That mail has been asked for too often. Try again in an hour.")
    post(kind, mailbox)
    if wake:
        transaction.on_commit(wake_sender)


@shared_task(name="fieldforms.send_mail")
def send_mail() -> None:
    if is_on():
        sending.send_due()


def wake_sender() -> None:
    try:
        # On the fast queue an estimate would wait for SMTP, and on the slow one mail for a fit.
        send_mail.apply_async(queue=FILES_QUEUE)
    except Exception as error:
        logger.warning("The broker is unreachable (%s); the mail will be sent later.", error)


def sweep() -> None:
    """Speaks to no mail server, so the fast worker may call it."""
    old = Letter.objects.filter(created_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():
        old.delete()
    if sending.due().exists():
        wake_sender()
