"""Where an account's mail goes, and the mail that is due."""

import secrets
import uuid

from django.conf import settings
from django.db import models


def new_stop_key() -> str:
    return secrets.token_hex(16)


class Mailbox(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="mailbox")
    address = models.EmailField()
    # Its owner has opened a link that was sent to it. Until then it is sent nothing else.
    confirmed = models.BooleanField(default=False)
    # Its owner has followed the link that stops digests and alerts.
    stopped = models.BooleanField(default=False)
    # Stored, not signed, so that the link outlives a move to a server with another secret key.
    stop_key = models.CharField(max_length=32, unique=True, default=new_stop_key)

    def __str__(self) -> str:
        return self.address


class Letter(models.Model):
    """A mail that is due, or lately was. It holds no words: those are written as it is sent."""

    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        FAILED = "failed"
        # By the time of sending there was nothing to say, or nobody to say it to.
        DROPPED = "dropped"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="letters")
    address = models.EmailField()
    kind = models.CharField(max_length=20)
    about = models.JSONField(default=list)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    created_at = models.DateTimeField()
    due_at = models.DateTimeField()
    tries = models.SmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=300, default="")

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["state", "due_at"], name="letters_due")]

    def __str__(self) -> str:
        return f"{self.kind} for {self.address}: {self.state}"
