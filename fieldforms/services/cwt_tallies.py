"""What the fish and heads already entered say that a day's CWT sample should hold."""

from collections import Counter, defaultdict
from collections.abc import Collection

from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import CwtHead

# A site's code or None, an ISO date, and a species.
Sampling = tuple[str | None, str, str]
PLACE = ("site__code", "date", "species")


def cwt_tallies(season: Season, dates: Collection[str]) -> defaultdict[Sampling, Counter[str]]:
    """Counts `examined`, `clipped` and `heads` among the fish, and the `head_records`."""
    tallies: defaultdict[Sampling, Counter[str]] = defaultdict(Counter)
    span = (min(dates), max(dates))
    fish = Fish.counting(season).filter(date__range=span)
    for site, date, species, clip, cinch, again in fish.values_list(
        *PLACE, "adipose_clip", "cinch", "recapture"
    ):
        # A fish caught before was examined then, unless its head was only taken now.
        examined = bool(cinch) or (clip is not None and not again)
        tally = tallies[site, str(date), species]
        tally["examined"] += examined
        tally["clipped"] += examined and bool(clip or cinch)
        tally["heads"] += bool(cinch)
    for site, date, species in (
        CwtHead.counting(season).filter(date__range=span).values_list(*PLACE)
    ):
        tallies[site, str(date), species]["head_records"] += 1
    return tallies
