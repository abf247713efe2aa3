"""What a reader should know of the tower's part in a season's total."""

from collections.abc import Iterator, Sequence

from estimation.engine.results import Results
from estimation.engine.tables import Row
from estimation.topics.tower.analysis import TowerDetails
from fieldforms.species import species_name


def cautions(results: Results, species: str, rows: Sequence[Row]) -> Iterator[str]:
    if all(row["estimate"] is None for row in rows):
        if any(row["complete_shifts"] for row in rows):
            yield "No day has an estimate yet: each has too few complete shifts, or is set aside."
        else:
            yield f"No shift has enough counted periods yet to estimate {species_name(species)}."
    if unmatched := results.output("tower").read(TowerDetails).unmatched.get(species):
        yield f"Hours left out because not every tower has a count: {unmatched:,}."
