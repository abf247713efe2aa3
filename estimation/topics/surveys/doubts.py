"""Each season's surveys, weighed against what is usual in the station's other seasons."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

from estimation.engine.registry import Output
from estimation.methods.trust.judgement import Doubt, Trust
from estimation.methods.trust.surveys import Tributary, Visit
from estimation.topics.abundance.offers import Offer
from estimation.topics.surveys.counts import BOAT, PEAKS
from estimation.topics.surveys.summaries import SurveyCounts


def tributaries_by_year(seasons: Mapping[int, Output], species: str) -> dict[int, list[Tributary]]:
    """The index tributaries that were surveyed, from each year's `survey_counts`."""
    visits = {year: _visits(output, species) for year, output in seasons.items()}
    return {
        year: [
            Tributary.among_years(
                row["name"],
                visits[year][row["site"]],
                [own[row["site"]] for y, own in visits.items() if y != year and row["site"] in own],
                output.read(SurveyCounts).usual_peak.get(species),
            )
            for row in output.rows(PEAKS, species=species)
            if row["site"] in visits[year]
        ]
        for year, output in seasons.items()
    }


def _visits(output: Output, species: str) -> dict[str, list[Visit]]:
    index = output.read(SurveyCounts).index.get(species)
    if index and index.visits:
        return index.visits
    # A season finalized by the first release holds only its peak counts.
    return {
        row["site"]: [Visit(datetime.date.fromisoformat(row["date"]), row["peak"])]
        for row in output.rows(PEAKS, species=species, in_index=True)
        if row["peak"] is not None
    }


def boats_by_year(seasons: Mapping[int, Output], species: str) -> dict[int, Offer]:
    visits = {
        year: [Visit(datetime.date.fromisoformat(row["first_day"]), row["minimum"])]
        for year, output in seasons.items()
        for row in output.rows(BOAT, species=species, chosen=True)
    }
    boats = {}
    for year, own in visits.items():
        counts = seasons[year].read(SurveyCounts)
        offer = next(offer for offer in counts.abundance if offer.species == species)
        others = [each for y, each in visits.items() if y != year]
        river = Tributary.among_years("the river", own, others, counts.usual_peak.get(species))
        untimely = [Doubt(Trust.MINIMUM, f"The survey {fault}.") for fault in river.faults()]
        boats[year] = replace(offer, doubts=(*offer.doubts, *untimely))
    return boats
