from django.conf import settings
from django.db import models

from fieldforms.models.history import Source
from fieldforms.models.stations import Season
from fieldforms.models.tokens import Token


class Photo(models.Model):
    """Kept in the database, so that a backup carries it. Removing one only hides it."""

    id = models.UUIDField(primary_key=True)
    season = models.ForeignKey(Season, models.PROTECT, related_name="photos", db_index=False)
    form = models.CharField(max_length=40)
    # The record may be held, refused, or still on a tablet.
    record_id = models.UUIDField()
    # By the tablet's clock.
    taken_at = models.DateTimeField(null=True)
    received_at = models.DateTimeField()
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    token = models.ForeignKey(Token, models.PROTECT, null=True, related_name="+", db_index=False)
    author = models.CharField(max_length=150, blank=True)
    device = models.CharField(max_length=255, blank=True)
    source = models.CharField(max_length=10, choices=Source)
    removed_at = models.DateTimeField(null=True)
    removed_by = models.CharField(max_length=150, blank=True)
    size = models.IntegerField()
    thumbnail = models.BinaryField()
    content = models.BinaryField()

    class Meta:
        ordering = ["received_at", "id"]
        indexes = [models.Index(fields=["season", "record_id"])]

    def __str__(self) -> str:
        return f"Photo of {self.form} {self.record_id}"
