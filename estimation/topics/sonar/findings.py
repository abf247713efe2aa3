"""What the sonar page says, from the stored results."""

import datetime
from typing import Any

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.methods.daily import Method
from estimation.topics.passage.tables import DAILY
from estimation.topics.sonar.analysis import BY_HAND, LARGE, PAIRS, SMALL, SONAR_DAYS, SonarDetails
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.sonar import SonarSettings

LEFT_OUT = {
    "no_start": "Recordings with no start time, which cover no block",
    "too_long": "Recordings much longer than a block",
    "repeated": "Recordings that repeat another's bank and start",
    "unmeasured": "Targets with no length",
    "short": "Targets shorter than a salmon",
}
BY_SONAR = (Method.SONAR_THRESHOLD, Method.SONAR_MIXTURE)


def summarise(results: Results) -> dict[str, Any]:
    details, species = (
        results.output("sonar").read(SonarDetails),
        SeasonSettings.of(results.season).species,
    )
    banks, coverage = details.banks, details.coverage
    chosen = {row["date"]: row["method"] for row in results.rows(DAILY, species=species[0])}
    small = {row["date"]: row["estimate"] for row in results.rows(SONAR_DAYS, size=SMALL)}
    days: list[Row] = [
        row
        | {"small": small[row["date"]], "method": chosen.get(row["date"])}
        | {"banks": [_strip(hours) for hours in coverage[datetime.date.fromisoformat(row["date"])]]}
        for row in results.rows(SONAR_DAYS, size=LARGE)
    ]
    pairs, left_out = results.rows(PAIRS, ruled_out=False), details.left_out
    return {
        "species": species[0],
        "settings": SonarSettings.of(results.season),
        "banks": banks,
        "silent": [b for i, b in enumerate(banks) if not any(d["banks"][i]["hours"] for d in days)],
        "days": days,
        "estimated": sum(day["estimate"] is not None and not day["ruled_out"] for day in days),
        "filled": sum(day["method"] in BY_SONAR for day in days),
        "targets": sum(each.targets for each in details.lengths),
        "left_out": [
            (say, left_out[cause]) for cause, say in LEFT_OUT.items() if left_out.get(cause)
        ],
        "paired": sum(row["periods"] for row in pairs),
        "first": _compared(pairs, "tower_first", "sonar_large"),
        "all": _compared(pairs, "tower_all", "sonar_all"),
    }


def _strip(hours: list[int]) -> Row:
    """One bank's day, each hour as a CSS class."""
    cells = [{0: "gap", 1: "one", BY_HAND: "hand"}.get(blocks, "more") for blocks in hours]
    return {"cells": cells, "hours": sum(map(bool, hours))}


def _compared(pairs: list[Row], at_tower: str, on_sonar: str) -> Row | None:
    both = [row for row in pairs if row[at_tower] is not None]
    tower, sonar = (sum(row[name] for row in both) for name in (at_tower, on_sonar))
    return {"tower": tower, "sonar": sonar, "share": sonar / tower} if tower > 0 else None
