from django.db import models

from fieldforms.models.stations import Season


class Move(models.Model):
    """Where a record went, so that what tablets go on sending for it can follow."""

    season = models.ForeignKey(Season, models.PROTECT, related_name="moves_out", db_index=False)
    form = models.CharField(max_length=40)
    record_id = models.UUIDField()
    to_season = models.ForeignKey(Season, models.PROTECT, related_name="moves_in")
    # A stored record stays behind, voided, and so takes a new id. A held one keeps its own.
    to_record_id = models.UUIDField()
    # Empty if the record kept its site.
    to_site = models.CharField(max_length=50, blank=True)
    author = models.CharField(max_length=150, blank=True)
    reason = models.TextField()
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["season", "record_id"], name="one_move")]

    def __str__(self) -> str:
        return f"{self.form} {self.record_id}, moved to {self.to_season}"
