"""How an analysis that feeds `daily` hands it candidate estimates: its details are `DayOffers`."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from estimation.engine.details import as_json
from estimation.engine.registry import Output
from estimation.methods.daily import Candidate, Candidates


class DayOffer(NamedTuple):
    species: str
    method: str
    date: datetime.date
    estimate: float
    variance: float | None = None
    shared_se: float = 0.0
    full_variance: float | None = None


class Adjustment(NamedTuple):
    """Fish that belong in the season's total, or come off it, but in no day's passage."""

    species: str
    # Follows the number, as in "12 seen below the weir".
    label: str
    fish: float


@dataclass
class DayOffers:
    # An offer by `Method.PARTIAL` is the fish seen in part of a day. No fill is less.
    offers: list[DayOffer] = field(default_factory=list)
    # Shown beside the chosen estimate, and used only by an override.
    withheld: list[DayOffer] = field(default_factory=list)
    # These dates extend the season's default span.
    counted: list[datetime.date] = field(default_factory=list)
    # On these a crew was there, whether or not it could count.
    attended: list[datetime.date] = field(default_factory=list)
    adjustments: list[Adjustment] = field(default_factory=list)

    def add(self, species: str, candidates: Candidates, *, used: bool = True) -> None:
        (self.offers if used else self.withheld).extend(
            DayOffer(species, str(method), day, **vars(candidate))
            for method, days in candidates.items()
            for day, candidate in days.items()
        )


def offers(species: str, candidates: Candidates) -> list[list[Any]]:
    """For an add-on that writes `details["offers"]` itself."""
    made = DayOffers()
    made.add(species, candidates)
    return [list(as_json(offer)) for offer in made.offers]


def offered(
    species: str, outputs: Iterable[Output], *, withheld: bool = False
) -> dict[str, dict[datetime.date, Candidate]]:
    candidates: dict[str, dict[datetime.date, Candidate]] = defaultdict(dict)
    for output in outputs:
        made = output.read(DayOffers)
        for offer in made.offers + made.withheld if withheld else made.offers:
            if offer.species == species:
                candidates[offer.method][offer.date] = Candidate(
                    offer.estimate, offer.variance, offer.shared_se, offer.full_variance
                )
    return candidates
