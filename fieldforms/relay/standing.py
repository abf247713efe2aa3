"""What a season holds by message only, for pages to say so."""

import datetime
from collections.abc import Collection
from uuid import UUID

from django.db.models import QuerySet, Sum

from fieldforms.models import Season
from fieldforms.models.relay import RELAYED, FishTally, RelayedEntry

TALLIED = ("tagged", "examined", "with_marks", "scales")


def _unsynced(season: Season) -> QuerySet[RelayedEntry]:
    if RELAYED not in season.input_revisions:
        return RelayedEntry.objects.none()
    return season.relayed_entries.filter(synced=False, values__voided=False)


def relayed_dates(season: Season) -> list[datetime.date]:
    """Those with an entry that its tablet has still to sync, in order."""
    return list(_unsynced(season).order_by("date").values_list("date", flat=True).distinct())


def relayed_ids(season: Season, among: Collection[UUID]) -> set[UUID]:
    return set(_unsynced(season).filter(record_id__in=among).values_list("record_id", flat=True))


def relayed_fish(season: Season, species: str) -> dict[str, int]:
    """The numbers of fish that are on a tablet only; empty if there are none."""
    if FishTally.form.name not in season.input_revisions:
        return {}
    tallies = FishTally.counting(season).filter(species=species)
    sums = tallies.aggregate(*(Sum(name) for name in TALLIED))
    return {name: fish for name in TALLIED if (fish := sums[f"{name}__sum"])}
