"""Hands the letters that are due to the mail server. Only a worker calls it."""

import datetime
import logging
import smtplib
from contextlib import suppress
from typing import Any, cast
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives, get_connection
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from fieldforms.mail.content import Content, Link, one_line
from fieldforms.mail.kinds import KINDS
from fieldforms.models.mail import Letter, Mailbox

logger = logging.getLogger(__name__)

State = Letter.State
# Minutes from each failed try to the next.
WAITS = (1, 5, 15, 60, 180, 360)
MOST_TRIES = len(WAITS) + 1
# SMTP's answers from here up mean that trying again is of no use.
REFUSED_FOR_GOOD = 500
LONGEST_ERROR = 300
# A letter whose worker has died is tried again after this long.
IN_HAND = datetime.timedelta(minutes=10)
# Other work shares the queue, so what is left after this long waits for the next sweep.
LONGEST_TURN = datetime.timedelta(seconds=25)


def due() -> QuerySet[Letter]:
    waiting = Letter.objects.filter(state=State.WAITING, due_at__lte=timezone.now())
    return waiting.order_by("due_at")


def send_due() -> None:
    started, outage = timezone.now(), None
    for letter in due().select_related("user"):
        if outage is None and timezone.now() - started > LONGEST_TURN:
            return
        if not _claim(letter):
            continue
        if letter.tries > MOST_TRIES or started - letter.created_at > KINDS[letter.kind].keeps:
            _note(letter, state=State.FAILED, error=letter.error or "No worker sent it in time.")
        elif outage:
            # A silent server costs one timeout, and not one for each letter.
            _note_failure(letter, outage)
        else:
            outage = _try(letter)


def _claim(letter: Letter) -> bool:
    """Of two workers that have read the same letter, only one changes its count of tries."""
    unclaimed = Letter.objects.filter(pk=letter.pk, state=State.WAITING, tries=letter.tries)
    letter.tries += 1
    return bool(unclaimed.update(tries=letter.tries, due_at=timezone.now() + IN_HAND))


def _try(letter: Letter) -> OSError | None:
    """Returns the cause if the server could not be used at all."""
    try:
        message = _message(letter)
    except Exception as error:
        logger.exception("A %s could not be written.", letter.kind)
        _note_failure(letter, error)
        return None
    if message is None:
        _note(letter, state=State.DROPPED, error="")
        return None
    connection = get_connection()
    try:
        # Opened here, or a failure to part would be raised as if it were one to send.
        connection.open()
        connection.send_messages([message])
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError, ValueError) as refusal:
        _note_failure(letter, refusal)
    except OSError as outage:
        _note_failure(letter, outage)
        return outage
    else:
        _note(letter, state=State.SENT, sent_at=timezone.now(), error="")
    finally:
        with suppress(OSError):
            connection.close()
    return None


def _message(letter: Letter) -> EmailMultiAlternatives | None:
    kind = KINDS[letter.kind]
    still_theirs = Mailbox.objects.filter(user=letter.user, address=letter.address)
    mailbox = still_theirs.filter(user__is_active=True).first()
    if mailbox is None or (kind.news and (mailbox.stopped or not mailbox.confirmed)):
        return None
    content = kind.write(letter)
    return _addressed(content, letter, mailbox) if content else None


def _addressed(content: Content, letter: Letter, mailbox: Mailbox) -> EmailMultiAlternatives:
    stop = Link("Stop mail from Upriver", reverse("mail-stop", args=[mailbox.stop_key]))
    footer = [Link("Choose your mail", reverse("mail")), stop] if mailbox.confirmed else [stop]
    headers = {
        # The same at each try, so that a mail reader can tell a repeat.
        "Message-ID": f"<{letter.pk.hex}@{urlsplit(settings.UPRIVER_URL).hostname}>",
        "List-Unsubscribe": f"<{stop.url}>",
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
        "Auto-Submitted": "auto-generated",
    }
    message = EmailMultiAlternatives(
        content.subject_header, content.as_text(footer), to=[letter.address], headers=headers
    )
    message.attach_alternative(content.as_html(footer), "text/html")
    return message


def _note_failure(letter: Letter, error: Exception) -> None:
    code, cause = _answer(error)
    logger.warning("Try %s at a %s failed: %s", letter.tries, letter.kind, cause)
    if code >= REFUSED_FOR_GOOD or letter.tries >= MOST_TRIES:
        _note(letter, state=State.FAILED, error=cause)
    else:
        wait = datetime.timedelta(minutes=WAITS[letter.tries - 1])
        _note(letter, due_at=timezone.now() + wait, error=cause)


def _answer(error: Exception) -> tuple[int, str]:
    """The server's code for this letter, or 0 if it never got so far, and the cause in words."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, smtplib.SMTPDataError):
        code, words = error.smtp_code, cast(bytes, error.smtp_error)
    else:
        return 0, one_line(f"{type(error).__name__}: {error}")[:LONGEST_ERROR]
    return code, one_line(f"{code} {words.decode(errors='replace')}")[:LONGEST_ERROR]


def _note(letter: Letter, **values: Any) -> None:
    Letter.objects.filter(pk=letter.pk).update(**values)
