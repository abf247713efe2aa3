"""The count of live fish that each of a site's survey days gives."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from estimation.web.wording import some_dates
from fieldforms.definitions import Values


class LiveCount(NamedTuple):
    date: datetime.date
    live: float
    surveys: int
    poor: bool


@dataclass
class LiveCounts:
    days: list[LiveCount] = field(default_factory=list)
    # What was left out or assumed.
    notes: list[str] = field(default_factory=list)


def live_fish(survey: Values) -> float | None:
    """Stream life runs from entering the stream to death, so no other fish are counted."""
    if survey["live"] is not None:
        return float(survey["live"])
    if survey["count"] is None:
        return None
    in_stream = survey["count"] - (survey["mouth"] or 0) - (survey["tidal"] or 0)
    if survey["dead"] is not None:
        return float(max(in_stream - survey["dead"], 0))
    return float(max(in_stream, 0) * (1 - (survey["percent_dead"] or 0) / 100))


def _may_hold_dead(survey: Values) -> bool:
    return bool(survey["count"]) and all(
        survey[name] is None for name in ("live", "dead", "percent_dead")
    )


def live_counts(surveys: Sequence[Values]) -> LiveCounts:
    """From one site's surveys of one species, in order of date."""
    usable = [each for each in surveys if each["usable"] and live_fish(each) is not None]
    found = LiveCounts()
    for date, group in groupby(usable, lambda survey: survey["date"]):
        same_day = list(group)
        best = [survey for survey in same_day if not survey["faults"]] or same_day
        # Observer efficiency is that of an average survey, so the higher count would be too high.
        live = fmean(live_fish(survey) or 0 for survey in best)
        found.days.append(LiveCount(date, live, len(best), bool(best[0]["faults"])))
    if left_out := [each["date"] for each in surveys if each not in usable]:
        found.notes.append(f"Left out as unusable, or with no live count: {some_dates(left_out)}.")
    if doubled := [day.date for day in found.days if day.surveys > 1]:
        found.notes.append(
            f"Surveys on one day are averaged ({some_dates(doubled)}). If they covered different "
            "reaches, make each reach a site."
        )
    if any(map(_may_hold_dead, usable)):
        found.notes.append("Counts that do not tell live from dead are taken as all live.")
    return found
