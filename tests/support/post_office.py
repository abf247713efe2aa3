"""A real SMTP server on loopback, and what it has been given."""

import datetime
import email
import email.policy
import re

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from estimation.engine.tasks import swept
from fieldforms.mail import outbox
from fieldforms.models.mail import Mailbox
from tests.support.installation import free_port

SITE = "https://upriver.example.org"


class PostOffice:
    def __init__(self, **options):
        self.port, self.options, self.controller = free_port(), options, None
        self.received = []
        # The answer to give for an address, in place of taking its mail.
        self.refusals = {}

    def open(self):
        self.controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, **self.options)
        self.controller.start()

    def close(self):
        if self.controller:
            self.controller.stop()
            self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        message.recipients = envelope.rcpt_tos
        self.received.append(message)
        return "250 OK"

    def collect(self):
        """What arrives from one sweep and the sending that follows it."""
        swept.send(sender=None)
        outbox.send_mail()
        arrived, self.received = self.received, []
        return arrived


@pytest.fixture
def post_office(settings, monkeypatch, db):
    office = PostOffice()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.UPRIVER_URL = "127.0.0.1", office.port, SITE
    # `collect` is the worker.
    monkeypatch.setattr(outbox, "wake_sender", lambda: None)
    office.open()
    yield office
    office.close()


@pytest.fixture
def time_passes(monkeypatch):
    """Stops the clock at noon on 11 July 2025, Alaska time. `time_passes(hours=1)` moves it on."""
    now = [datetime.datetime(2025, 7, 11, 20, tzinfo=datetime.UTC)]
    monkeypatch.setattr(timezone, "now", lambda: now[-1])
    return lambda **span: now.append(now[-1] + datetime.timedelta(**span))


def give_address(user):
    return Mailbox.objects.create(user=user, address=f"{user.username}@example.org", confirmed=True)


def text_of(message):
    """On one line, however it was wrapped."""
    return " ".join(message.get_body(["plain"]).get_content().split())


def link_in(message):
    """The path of its first link."""
    return re.search(rf"{re.escape(SITE)}(\S+)", text_of(message))[1]
