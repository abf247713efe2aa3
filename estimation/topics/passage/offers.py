"""How an analysis that feeds `daily` hands it candidate estimates, as `details["offers"]`.

Those in `details["withheld"]` are shown beside the chosen one, and used only by an override.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from estimation.engine.registry import Output
from estimation.methods.daily import Candidate, Candidates, Method


def offers(species: str, candidates: Candidates) -> list[list[Any]]:
    return [
        [species, method.value, day.isoformat(), candidate.estimate, candidate.variance]
        for method, days in candidates.items()
        for day, candidate in days.items()
    ]


def offered(
    species: str, outputs: Iterable[Output], *, withheld: bool = False
) -> dict[Method, dict[datetime.date, Candidate]]:
    candidates: dict[Method, dict[datetime.date, Candidate]] = defaultdict(dict)
    for output in outputs:
        held_back = output.details.get("withheld", ()) if withheld else ()
        for of, method, day, *value in (*output.details.get("offers", ()), *held_back):
            if of == species:
                candidates[Method(method)][datetime.date.fromisoformat(day)] = Candidate(*value)
    return candidates
