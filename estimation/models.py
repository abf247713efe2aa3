from django.db import models

from fieldforms.models import Season


class Result(models.Model):
    """The latest output of one analysis for one season. Only `estimation.engine` writes it."""

    season = models.ForeignKey(Season, models.CASCADE, related_name="results", db_index=False)
    analysis = models.CharField(max_length=60)
    # The season's revision that the output came from; -1 until there is an output.
    revision = models.BigIntegerField(default=-1)
    computed_at = models.DateTimeField(null=True)
    # Hashes of what went in and of what came out.
    fingerprint = models.CharField(max_length=32, default="")
    digest = models.CharField(max_length=32, default="")
    tables = models.JSONField(default=dict)
    details = models.JSONField(default=dict)
    headlines = models.JSONField(default=list)
    # The latest run's failure, if it failed. The last good output stays.
    error = models.TextField(default="")
    failed_fingerprint = models.CharField(max_length=32, default="")
    failed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["season", "analysis"], name="one_result")]

    def __str__(self) -> str:
        return f"{self.analysis} at revision {self.revision}"
