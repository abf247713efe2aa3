"""A day's totals that a crew phoned in."""

import datetime
from collections.abc import Mapping
from uuid import uuid4

from django.utils import timezone

from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.models.relay import VoiceTotal
from fieldforms.services.changes import Actor
from fieldforms.services.revisions import locked, mark_changed
from fieldforms.services.writing import save_record


def save_totals(
    *, season: Season, actor: Actor, date: datetime.date, totals: Mapping[str, float], caller: str
) -> None:
    """`totals` is by species. One that the day has already is corrected."""
    if not totals:
        raise Refused("Give the total of at least one species.")
    if date > season.station.now().date():
        raise Refused({"date": "That day is still to come."})
    with locked(season):
        earlier = dict(VoiceTotal.counting(season).filter(date=date).values_list("species", "pk"))
        for species, fish in totals.items():
            save_record(
                season=season,
                actor=actor,
                form=VoiceTotal.form,
                record_id=earlier.get(species) or uuid4(),
                values={"date": date, "species": species, "fish": fish, "caller": caller},
            )
        # The camp has been heard from, though by no tablet.
        Season.objects.filter(pk=season.pk).update(last_entry_at=timezone.now())
        mark_changed(season, VoiceTotal.form.name)
