from django.db import models

from fieldforms.models.history import AppendOnlyQuerySet
from fieldforms.models.stations import Station


class PublicChoice(models.Model):
    """A biologist's switching of a station's public page. The latest holds; with none it is off."""

    station = models.ForeignKey(Station, models.PROTECT, related_name="public_choices")
    public = models.BooleanField()
    # The station's number in the agency's Fish Counts service, if it has one.
    location_id = models.IntegerField(null=True)
    author = models.CharField(max_length=150)
    at = models.DateTimeField(auto_now_add=True)

    objects = AppendOnlyQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.station} made {'public' if self.public else 'private'}"
