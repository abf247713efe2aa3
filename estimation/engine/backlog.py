"""How far the stored results are behind the records, over the whole installation."""

import datetime

from django.db.models import Count, F, Q

from estimation.engine import registry
from estimation.engine.results import Results
from fieldforms.models import Season, Version
from fieldforms.models.stations import FROZEN


def oldest_unanswered_change() -> datetime.datetime | None:
    """When the earliest change was made that some fast result does not yet reflect."""
    fast = [each for each in registry.analyses().values() if each.queue == "fast"]
    current = Q(
        results__analysis__in=[each.name for each in fast], results__revision__gte=F("revision")
    )
    # The database narrows the search, so that only seasons in doubt are fingerprinted.
    in_doubt = (
        Season.objects.filter(revision__gt=0)
        .exclude(stage__in=FROZEN)
        .values("pk")
        .annotate(current=Count("results", filter=current))
        .filter(current__lt=len(fast))
        .values("pk")
    )
    moments = []
    for results in Results.of_seasons(
        Season.objects.filter(pk__in=in_doubt).select_related("station")
    ):
        season, stored = results.season, results.stored
        reached = [
            stored[each.name].revision if each.name in stored else -1
            for each in fast
            if results.inputs_changed(each)
        ]
        if reached and min(reached) < season.revision:
            # Not just `changed_at`: a steady stream of entries would keep that young.
            later = Version.objects.filter(season=season, revision__gt=min(reached))
            moments.append(later.values_list("at", flat=True).first() or season.changed_at)
    return min(moments, default=None)
