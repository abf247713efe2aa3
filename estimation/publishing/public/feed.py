"""All that a public page or feed may show. Only what is named here ever leaves a station."""

import datetime
from dataclasses import dataclass
from typing import Any

from estimation.engine.results import Results
from estimation.methods.daily import is_observed
from estimation.topics.abundance.tables import SEASON
from estimation.topics.passage.tables import DAILY, PASSAGE
from fieldforms.models import Season
from fieldforms.models.stations import PRELIMINARY
from fieldforms.protocol.abundance import DAILY_SOURCES
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import CATALOGUE, species_name

COLUMNS = [
    "YEAR",
    "COUNTDATE",
    "FISHCOUNT",
    "SPECIESID",
    "COUNTLOCATIONID",
    "COUNTLOCATION",
    "SPECIES",
]


@dataclass(frozen=True)
class PublicDay:
    date: datetime.date
    # None where the day has no estimate, which is not zero.
    fish: int | None
    to_date: int
    filled_in: bool


def public_days(results: Results) -> dict[str, list[PublicDay]]:
    """By species, the finished days, in whole fish."""
    found = {
        species: [
            PublicDay(
                datetime.date.fromisoformat(row["date"]),
                None if row["estimate"] is None else round(row["estimate"]),
                round(row["cumulative"] or 0),
                row["estimate"] is not None and not is_observed(row["method"]),
            )
            for row in results.rows(DAILY, species=species, provisional=False)
        ]
        for species in SeasonSettings.of(results.season).species
    }
    return {s: days for s, days in found.items() if any(day.fish is not None for day in days)}


def public_marks(results: Results) -> dict[str, dict[str, str]]:
    """By species: how far the sum of the days can be trusted, and why."""
    marks = {}
    for total in results.rows(PASSAGE):
        adopted = results.rows(SEASON, species=total["species"], size_class="all")
        judged = next((row for row in adopted if row["source"] in DAILY_SOURCES), total)
        if total["estimate"] is not None:
            trust = judged["trust"] or ("minimum" if judged["minimum"] else "sound")
            marks[total["species"]] = {"trust": trust, "reason": judged["trust_reason"] or ""}
    return marks


def fish_counts(
    season: Season | None, days: dict[str, list[PublicDay]], location_id: int | None
) -> dict[str, Any]:
    """ADF&G's Fish Counts layout, with more keys for its status and for its trust."""
    if season is None:
        return {"COLUMNS": COLUMNS, "DATA": [], "STATUS": PRELIMINARY, "TRUST": {}}
    data = [
        [
            season.year,
            f"{day.date:%B, %d %Y} 00:00:00",
            day.fish,
            CATALOGUE[species].adfg_code if species in CATALOGUE else None,
            location_id,
            season.station.name,
            species_name(species),
        ]
        for species, own in days.items()
        for day in own
    ]
    marks = public_marks(Results(season))
    trust = {species_name(species): marks[species] for species in days if species in marks}
    return {"COLUMNS": COLUMNS, "DATA": data, "STATUS": season.data_status, "TRUST": trust}
