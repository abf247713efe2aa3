from django.conf import settings
from django.db import models
from django.utils import timezone


class Token(models.Model):
    """A tablet's or a script's key. It never allows more than its user's roles do."""

    class Purpose(models.TextChoices):
        TABLET = "tablet", "Tablet"
        READ = "read", "Script, read-only"
        WRITE = "write", "Script, read and write"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    purpose = models.CharField(max_length=10, choices=Purpose)
    # None stands for all of the user's stations.
    station = models.ForeignKey("Station", models.PROTECT, null=True, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    last_seen_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.name


class EnrolmentCode(models.Model):
    """Lets one tablet get a token for one station, in the name of the biologist who made it."""

    digest = models.CharField(max_length=64, primary_key=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    station = models.ForeignKey("Station", models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Enrolment code for {self.station}"
