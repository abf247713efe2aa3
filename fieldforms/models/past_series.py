"""Imported history: years that have no season, kept as whole series and not as records."""

from django.db import models


class SeriesKind(models.TextChoices):
    """Each value is also the input name that an import gives to `mark_changed`."""

    # {"1993-07-01": [estimate, method]}
    DAILY = "history", "Daily estimates"
    # {"1993-07-01": count}
    COUNTS = "species_counts", "Counts by species"
    # {"female": [length in mm, ...]}
    LENGTHS = "lengths", "Lengths"
    # {"pairs": [[sonar length, true length], ...]}, with no species and year 0.
    TETHERED = "tethered", "Tethered fish"


class PastSeries(models.Model):
    """One version of a place's values for a species and year. The newest not undone stands."""

    kind = models.CharField(max_length=20, choices=SeriesKind)
    # A station's code or, for lengths, a river's key: a river need not be a station.
    place = models.CharField(max_length=100)
    species = models.CharField(max_length=30, blank=True)
    year = models.IntegerField()
    version = models.IntegerField()
    values = models.JSONField()
    source = models.CharField(max_length=255)
    # The id of the import that wrote it.
    batch = models.UUIDField(null=True, db_index=True)
    at = models.DateTimeField(auto_now_add=True)
    undone = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["kind", "place", "species", "year", "version"], name="one_series_version"
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.place} {self.species} {self.year}"

    @property
    def key(self) -> tuple[str, str, int]:
        return self.place, self.species, self.year
