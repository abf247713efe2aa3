"""Imports that were made, and uploads that await a decision."""

import uuid

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models

from fieldforms.models.stations import Season, Station
from fieldforms.roles import Role


class Import(models.Model):
    """Its id is the `batch` of the versions that it wrote."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    layout = models.CharField(max_length=40)
    seasons = models.ManyToManyField(Season, related_name="imports")
    # The name and SHA-256 of each file.
    files = models.JSONField()
    options = models.JSONField()
    report = models.JSONField()
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    author = models.CharField(max_length=150, blank=True)
    at = models.DateTimeField()
    undone_at = models.DateTimeField(null=True)
    undone_by = models.CharField(max_length=150, blank=True)
    undo_report = models.JSONField(null=True)

    class Meta:
        ordering = ["-at"]

    def __str__(self) -> str:
        return f"Import of {self.file_names}"

    @property
    def stored(self) -> bool:
        return not self._state.adding

    @property
    def file_names(self) -> str:
        return ", ".join(dict.fromkeys(file["name"] for file in self.files))

    def is_open_to(self, user: User) -> bool:
        """Its report shows data of every station that it reached."""
        theirs = Station.objects.filter(memberships__user=user, memberships__role=Role.BIOLOGIST)
        return not self.seasons.exclude(station__in=theirs).exists()


class Draft(models.Model):
    """Files uploaded on the import page, between the preview and the confirmation."""

    class Work(models.TextChoices):
        PREVIEW = "preview"
        IMPORT = "import"
        IMPORT_GOOD_ROWS = "import_good_rows"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    season = models.ForeignKey(Season, models.CASCADE, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    layout = models.CharField(max_length=40)
    options = models.JSONField()
    # Of the files together, in bytes, once unpacked.
    size = models.BigIntegerField(default=0)
    # The preview, or else why the files cannot be read with these options.
    report = models.JSONField(null=True)
    refusal = models.TextField(blank=True)
    # The file's headings, and which of them each of the layout's columns is read from.
    guess = models.JSONField(null=True)
    # What is waiting or under way. Only the worker with this ticket may store its outcome.
    work = models.CharField(max_length=20, choices=Work, blank=True)
    ticket = models.UUIDField(null=True)
    result = models.ForeignKey(Import, models.CASCADE, null=True, related_name="+")
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Draft {self.layout} import"

    @property
    def file_names(self) -> str:
        return ", ".join(dict.fromkeys(self.uploads.values_list("name", flat=True)))


class DraftFile(models.Model):
    draft = models.ForeignKey(Draft, models.CASCADE, related_name="uploads")
    # The layout's file input that it was given for.
    input = models.CharField(max_length=40)
    key = models.CharField(max_length=40, blank=True)
    name = models.CharField(max_length=255)
    content = models.BinaryField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class FishFile(models.Model):
    """The fish that one table of an import had for a season, by which it is known again."""

    batch = models.ForeignKey(Import, models.CASCADE, related_name="fish_files")
    season = models.ForeignKey(Season, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    # Packed by `importers.rosters.Roster`.
    columns = models.JSONField()
    record_ids = models.BinaryField()
    digests = models.BinaryField()

    def __str__(self) -> str:
        return self.name


class FileMapping(models.Model):
    """How a file with certain headings was read at a station."""

    station = models.ForeignKey(Station, models.CASCADE, related_name="+")
    batch = models.ForeignKey(Import, models.CASCADE, related_name="+")
    signature = models.CharField(max_length=64, db_index=True)
    name_pattern = models.CharField(max_length=255)
    layout = models.CharField(max_length=40)
    options = models.JSONField()

    def __str__(self) -> str:
        return f"Mapping to {self.layout}"
