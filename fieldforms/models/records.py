from typing import ClassVar, Self

from django.db import models

from fieldforms.definitions import Form, Values
from fieldforms.models.stations import Season


class State(models.TextChoices):
    ACTIVE = "active", "Counts"
    VOIDED = "voided", "Voided"
    # A second record for one slot, kept until a person chooses between the two.
    CONTESTED = "contested", "In conflict"


class Record(models.Model):
    """The present state of one entry. Only `fieldforms.services.writing` writes it."""

    form: ClassVar[Form]

    id = models.UUIDField(primary_key=True)
    season = models.ForeignKey(Season, models.PROTECT, related_name="+", db_index=False)
    state = models.CharField(max_length=10, choices=State)
    version = models.IntegerField()
    revision = models.BigIntegerField()
    # The revision at which it was created; edits leave it alone.
    entry_order = models.BigIntegerField()
    updated_at = models.DateTimeField()
    # Null unless the record holds a slot, so that the constraint binds only those that count.
    slot = models.TextField(null=True)  # noqa: DJ001

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["season", "slot"], name="%(class)s_one_per_slot")
        ]

    @classmethod
    def counting(cls, season: Season) -> models.QuerySet[Self]:
        """The season's records that enter its estimates."""
        return cls._default_manager.filter(season=season, state=State.ACTIVE)

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        """Why values that are each possible cannot stand together, by field."""
        return {}
