import datetime
import uuid
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.utils import timezone

from fieldforms.roles import Role

DEFAULT_TIME_ZONE = "America/Anchorage"


class Station(models.Model):
    """A river project."""

    code = models.SlugField(unique=True)
    name = models.CharField(max_length=100)
    time_zone = models.CharField(max_length=60, default=DEFAULT_TIME_ZONE)
    # Stations are grouped by it in the table of rivers.
    area = models.CharField(max_length=100, blank=True, default="")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def now(self) -> datetime.datetime:
        return timezone.now().astimezone(self.zone)


class SiteKind(models.TextChoices):
    TOWER = "tower", "Tower"
    WEIR = "weir", "Weir or video"
    SONAR_BANK = "sonar_bank", "Sonar bank"
    NET = "net", "Net site"
    SECTION = "section", "River section"
    TRIBUTARY = "tributary", "Tributary"


class Site(models.Model):
    """A place at a station. Records name it by its code, which never changes."""

    station = models.ForeignKey(Station, models.PROTECT, related_name="sites")
    code = models.SlugField()
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=20, choices=SiteKind)
    stream_code = models.CharField(max_length=40, blank=True)
    in_index = models.BooleanField(default=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["station", "code"], name="one_site_code")]

    def __str__(self) -> str:
        return self.name


class Membership(models.Model):
    station = models.ForeignKey(Station, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="memberships")
    role = models.CharField(max_length=20, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["station", "user"], name="one_role")]

    def __str__(self) -> str:
        return f"{self.user}, {self.role} at {self.station}"


class Stage(models.TextChoices):
    OPEN = "open"
    # The records are locked, and a worker is computing the release's results.
    CLOSING = "closing"
    FINAL = "final"
    # No records: only what another season's package had to say of this year.
    SUMMARY = "summary"


FROZEN = (Stage.FINAL, Stage.SUMMARY)
PRELIMINARY = "preliminary"


class Season(models.Model):
    """A station's year."""

    station = models.ForeignKey(Station, models.PROTECT, related_name="seasons")
    year = models.IntegerField()
    # Only the settings that were set; read them through the groups in fieldforms.protocol.
    protocol = models.JSONField(default=dict)
    # Raised by every write, under the season's lock.
    revision = models.BigIntegerField(default=0)
    # The revision at which each input last changed: a form's name, "protocol" or "station".
    input_revisions = models.JSONField(default=dict)
    changed_at = models.DateTimeField(default=timezone.now)
    last_entry_at = models.DateTimeField(null=True)
    # Renewed by a restore, so that tablets know that revisions were reused.
    epoch = models.UUIDField(default=uuid.uuid4)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.OPEN)
    # The number of the latest release, or 0.
    last_release = models.IntegerField(default=0)
    # Fish entered up to this revision came from tablets that gave no warning of a blank measure.
    measures_checked_after = models.BigIntegerField(default=0)

    class Meta:
        ordering = ["station_id", "-year"]
        constraints = [models.UniqueConstraint(fields=["station", "year"], name="one_season")]

    def __str__(self) -> str:
        return f"{self.station} {self.year}"

    @property
    def is_open(self) -> bool:
        return self.stage == Stage.OPEN

    @property
    def is_final(self) -> bool:
        return self.stage == Stage.FINAL

    @property
    def results_frozen(self) -> bool:
        return self.stage in FROZEN

    @property
    def data_status(self) -> str:
        """What everything exported from the season says: `preliminary`, or `release 2`."""
        return f"release {self.last_release}" if self.is_final else PRELIMINARY
