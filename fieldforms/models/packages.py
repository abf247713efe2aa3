"""A finished dataset that was uploaded on a page, and what became of it."""

import uuid

from django.conf import settings
from django.db import models

from fieldforms.models.stations import Season


class PackageUpload(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    # The station to import into, in place of the package's own.
    code = models.CharField(max_length=50, blank=True)
    # Null once a worker has dealt with it.
    content = models.BinaryField(null=True)
    season = models.ForeignKey(Season, models.CASCADE, null=True, related_name="+")
    # The import's notes if there is a season, and otherwise why it was refused.
    outcome = models.TextField(blank=True)
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
