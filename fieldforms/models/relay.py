"""What a camp with no signal reports by text message or by voice, until its tablet syncs."""

from django.db import models

from fieldforms.definitions import defaulted, field_form, optional, required
from fieldforms.kinds import Day, Note, Real, Species, Text, Whole
from fieldforms.models.records import Record
from fieldforms.models.stations import Season
from fieldforms.roles import Need

# Among a season's `input_revisions` once a message has been stored in it.
RELAYED = "relayed"
# What the history names in place of a tablet.
DEVICE = "text message"
FISH = Whole(0, 100_000)


@field_form(
    "fish_tally",
    "Relayed fish tally",
    plural="Relayed fish tallies",
    route="fish-tallies",
    need=Need.MANAGE,
    on_tablet=False,
)
class FishTally(Record):
    """How many of a day's fish are on a tablet only. No estimate uses it."""

    date = required("Date", Day())
    species = required("Species", Species())
    tagged = defaulted("Tagged", FISH, 0, unit="fish", help="Marked and released alive.")
    examined = defaulted("Examined", FISH, 0, unit="fish", help="For marks, in the recovery event.")
    with_marks = defaulted("With marks", FISH, 0, unit="fish", help="Of those examined.")
    scales = defaulted("Sampled for scales", FISH, 0, unit="fish")


@field_form(
    "voice_total",
    "Total by voice",
    plural="Totals by voice",
    slot=("date", "species"),
    need=Need.MANAGE,
    on_tablet=False,
)
class VoiceTotal(Record):
    """A day's passage as a crew phoned it in. It counts only while the day has no counts."""

    date = required("Date", Day(), carry=True)
    species = required("Species", Species())
    fish = required(
        "Passage",
        Real(-10_000_000, 10_000_000),
        unit="fish",
        help="For the whole day. From a tower, the expanded number.",
    )
    caller = optional("Reported by", Text(), carry=True)
    comment = optional("Comment", Note())


class RelayedDay(models.Model):
    """One edition of what one tablet had to say of a date, in one or more messages."""

    season = models.ForeignKey(Season, models.PROTECT, related_name="relayed_days", db_index=False)
    date = models.DateField()
    # The tablet's own random number.
    sender = models.IntegerField()
    edition = models.IntegerField()
    # Each message's numbers, or None while it is missing.
    parts = models.JSONField()
    author = models.CharField(max_length=150, blank=True)
    at = models.DateTimeField()

    class Meta:
        ordering = ["-date", "sender", "-edition"]
        constraints = [
            models.UniqueConstraint(
                fields=["season", "date", "sender", "edition"], name="one_relayed_edition"
            )
        ]

    def __str__(self) -> str:
        return f"{self.season}, {self.date}, edition {self.edition}"

    @property
    def missing(self) -> list[int]:
        return [number for number, part in enumerate(self.parts, 1) if part is None]


class RelayedEntry(models.Model):
    """A record that a message made or edited, and what the message said of it."""

    season = models.ForeignKey(Season, models.PROTECT, related_name="relayed_entries")
    date = models.DateField()
    sender = models.IntegerField()
    form = models.CharField(max_length=40)
    # What tells it from the day's other entries, in every edition.
    key = models.TextField()
    record_id = models.UUIDField()
    # The version that the crew edited, or 0 if the record stands in for one that is still to come.
    base_version = models.IntegerField(default=0)
    values = models.JSONField()
    # Of an edit: the changes that the tablet has still to send.
    awaited = models.JSONField(default=dict)
    # How the id of a tally's last fish begins.
    last_fish = models.CharField(max_length=6, blank=True)
    # The tablet's own entry has arrived.
    synced = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Relayed {self.form} {self.record_id}"
