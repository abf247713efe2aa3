"""What happened to a season's records and settings, and what awaits a person's decision."""

import uuid
from typing import Any, NoReturn, TypeVar

from django.conf import settings
from django.db import models

from fieldforms.models.records import State
from fieldforms.models.stations import Season
from fieldforms.models.tokens import Token

M = TypeVar("M", bound=models.Model)


class Source(models.TextChoices):
    TABLET = "tablet", "Tablet"
    API = "api", "API"
    PAGE = "page", "Page"
    IMPORT = "import", "Import"
    COMMAND = "command", "Command line"
    RELAY = "relay", "Relayed"


class AppendOnlyQuerySet(models.QuerySet[M]):
    def delete(self) -> NoReturn:
        raise TypeError("History is never deleted.")

    def update(self, **kwargs: Any) -> NoReturn:
        raise TypeError("History is never changed.")


class LogRow(models.Model):
    """Who did something, with which device, when and why."""

    season = models.ForeignKey(Season, models.PROTECT, related_name="+", db_index=False)
    revision = models.BigIntegerField()
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    token = models.ForeignKey(Token, models.PROTECT, null=True, related_name="+", db_index=False)
    # The names as they were at the time, which also travel with an exported dataset.
    author = models.CharField(max_length=150, blank=True)
    device = models.CharField(max_length=255, blank=True)
    source = models.CharField(max_length=10, choices=Source)
    at = models.DateTimeField()
    reason = models.TextField(blank=True)

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(force_insert=True, using=kwargs.get("using"))

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("History is never deleted.")


class Version(LogRow):
    """A record as one change left it."""

    class Action(models.TextChoices):
        CREATED = "created", "Entered"
        EDITED = "edited", "Edited"
        VOIDED = "voided", "Voided"
        UNVOIDED = "unvoided", "Brought back"
        DISPUTED = "disputed", "Edit in conflict"

    form = models.CharField(max_length=40)
    record_id = models.UUIDField()
    number = models.IntegerField()
    action = models.CharField(max_length=10, choices=Action)
    state = models.CharField(max_length=10, choices=State)
    values = models.JSONField()
    # The part of the change that met another's edit and so was not applied.
    offered = models.JSONField(null=True)
    # By the device's own clock, which may be days before `at`.
    entered_at = models.DateTimeField(null=True)
    # Shared by the versions that one import wrote.
    batch = models.UUIDField(null=True)

    class Meta:
        ordering = ["revision"]
        constraints = [
            models.UniqueConstraint(fields=["record_id", "form", "number"], name="one_version"),
            models.UniqueConstraint(fields=["season", "revision"], name="one_change_a_revision"),
        ]

    def __str__(self) -> str:
        return f"{self.form} {self.record_id}, version {self.number}"


class ProtocolChange(LogRow):
    before = models.JSONField()
    after = models.JSONField()

    class Meta:
        ordering = ["-revision"]
        indexes = [models.Index(fields=["season", "revision"])]

    def __str__(self) -> str:
        return f"Settings of {self.season} at revision {self.revision}"


class Conflict(models.Model):
    """Two entries that cannot both count. The earlier one does until a person chooses."""

    class Kind(models.TextChoices):
        FIELD = "field", "Two edits of one field"
        SLOT = "slot", "Two records for one slot"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    season = models.ForeignKey(Season, models.PROTECT, related_name="conflicts")
    kind = models.CharField(max_length=10, choices=Kind)
    form = models.CharField(max_length=40)
    record_id = models.UUIDField()
    # The later record, in a slot conflict.
    rival_id = models.UUIDField(null=True)
    # The later entry's values: the fields in dispute, or the whole rival record.
    offered = models.JSONField()
    author = models.CharField(max_length=150, blank=True)
    device = models.CharField(max_length=255, blank=True)
    at = models.DateTimeField()
    settled_at = models.DateTimeField(null=True)
    settled_by = models.CharField(max_length=150, blank=True)
    # "earlier" or "later"; empty when the conflict ended because a record was voided or moved.
    kept = models.CharField(max_length=10, blank=True)

    class Meta:
        ordering = ["at", "id"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.form} {self.record_id}"


class Receipt(models.Model):
    """Proof that an operation was stored, which makes a retry harmless."""

    operation_id = models.UUIDField(primary_key=True)
    season = models.ForeignKey(Season, models.PROTECT, related_name="+", db_index=False)
    record_id = models.UUIDField()
    conflict_id = models.UUIDField(null=True)

    def __str__(self) -> str:
        return str(self.operation_id)


class Flag(models.Model):
    """Something unlikely in the data. It is cleared when its rule no longer finds it."""

    season = models.ForeignKey(Season, models.PROTECT, related_name="flags", db_index=False)
    rule = models.CharField(max_length=40)
    # What the rule examined (a record, a day, a tag), and which finding there this is.
    scope = models.CharField(max_length=200)
    key = models.CharField(max_length=200)
    form = models.CharField(max_length=40)
    record_id = models.UUIDField(null=True)
    date = models.DateField(null=True)
    field = models.CharField(max_length=40, blank=True)
    message = models.TextField()
    # Values that would mend it, where the rule can tell.
    suggestion = models.JSONField(null=True)
    raised_at = models.DateTimeField()
    accepted_at = models.DateTimeField(null=True)
    accepted_by = models.CharField(max_length=150, blank=True)
    note = models.TextField(blank=True)
    cleared_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["date", "id"]
        indexes = [models.Index(fields=["season", "scope"])]

    def __str__(self) -> str:
        return self.message
