"""The public feed as a download."""

import json

from estimation.publishing.exports.registry import SPECIES, Export, Order
from estimation.publishing.public import feed
from estimation.web.documents.subject import subjects
from fieldforms.roles import Need


def _fish_counts(order: Order) -> list[bytes]:
    wanted = [each.species for each in subjects(order.results, order.options.get("species"))]
    days = {s: own for s, own in feed.public_days(order.results).items() if s in wanted}
    choice = order.season.station.public_choices.first()
    content = feed.fish_counts(order.season, days, choice.location_id if choice else None)
    return [json.dumps(content, ensure_ascii=False).encode(), b"\n"]


EXPORTS = [
    Export(
        "fish-counts",
        "Fish Counts",
        "The finished days in ADF&G's Fish Counts layout, as the public feed would give them.",
        _fish_counts,
        ("json",),
        options=(SPECIES,),
        need=Need.READ,
        analyses=("daily",),
        applies=lambda results: bool(feed.public_days(results)),
        order=45,
    )
]
