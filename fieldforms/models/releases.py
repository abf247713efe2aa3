"""A season's numbered releases, and the entries that came too late for one."""

from django.conf import settings
from django.db import models

from fieldforms.models.history import Source
from fieldforms.models.stations import Season
from fieldforms.models.tokens import Token


class Release(models.Model):
    """The season as it was finalized. Once `built_at` is set, only a reopening is added to it."""

    season = models.ForeignKey(Season, models.PROTECT, related_name="releases", db_index=False)
    number = models.IntegerField()
    revision = models.BigIntegerField()
    at = models.DateTimeField()
    author = models.CharField(max_length=150, blank=True)
    note = models.TextField(blank=True)
    # What the checklist still showed, as sentences.
    outstanding = models.JSONField(default=list)
    # How it differs from the release before.
    changes = models.JSONField(null=True)
    built_at = models.DateTimeField(null=True)
    # Why its files could not be made.
    error = models.TextField(blank=True)
    reopened_at = models.DateTimeField(null=True)
    reopened_by = models.CharField(max_length=150, blank=True)
    reopened_because = models.TextField(blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["season", "number"], name="one_release")]

    def __str__(self) -> str:
        return f"Release {self.number} of {self.season}"


class ReleaseFile(models.Model):
    """Kept in the database, so that a backup carries it and no later version can alter it."""

    release = models.ForeignKey(Release, models.PROTECT, related_name="files", db_index=False)
    export = models.CharField(max_length=60)
    format = models.CharField(max_length=10)
    size = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["release", "export", "format"], name="one_release_file")
        ]

    def __str__(self) -> str:
        return f"{self.export}.{self.format}"


class HeldEntry(models.Model):
    """A tablet's operation that reached a final season. It is never deleted."""

    class Decision(models.TextChoices):
        WAITING = "waiting", "Waiting"
        APPLIED = "applied", "Applied"
        SET_ASIDE = "set_aside", "Set aside"
        MOVED = "moved", "Moved"

    season = models.ForeignKey(Season, models.PROTECT, related_name="held_entries")
    operation_id = models.UUIDField(unique=True)
    form = models.CharField(max_length=40)
    record_id = models.UUIDField()
    values = models.JSONField()
    base_version = models.IntegerField()
    base_values = models.JSONField(null=True)
    reason = models.TextField(blank=True)
    entered_at = models.DateTimeField(null=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    token = models.ForeignKey(Token, models.PROTECT, null=True, related_name="+")
    author = models.CharField(max_length=150, blank=True)
    device = models.CharField(max_length=255, blank=True)
    source = models.CharField(max_length=10, choices=Source)
    received_at = models.DateTimeField()
    decision = models.CharField(max_length=10, choices=Decision, default=Decision.WAITING)
    decided_at = models.DateTimeField(null=True)
    decided_by = models.CharField(max_length=150, blank=True)
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Late {self.form} {self.record_id}"
