"""A result table's rows for an export, which are never stale."""

from estimation.registry import Analysis
from estimation.results import Results
from estimation.tables import Row, Table
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_code


def export_rows(
    *, results: Results, analysis: Analysis, table: Table, species: str | None = None
) -> list[Row]:
    """Raises Refused if a fast analysis is behind the records. Slow ones give their last run."""
    wanted = {"species": _known_species(results, table, species)} if species else {}
    if analysis.queue == "fast" and results.is_stale(analysis):
        failures = "; ".join(f"{name}: {error}" for name, error in results.failures.items())
        if failures:
            raise Refused(f"The estimates could not be brought up to date ({failures}).")
        raise Refused("The estimates are being brought up to date. Try again in a moment.")
    return results.rows(table, **wanted)


def _known_species(results: Results, table: Table, name: str) -> str:
    if "species" not in table.names:
        raise Refused(f"The {table.name} table is not by species.")
    known = SeasonSettings.of(results.season).species
    if species_code(name) not in known:
        listed = ", ".join(known)
        raise Refused(f"{results.season} has no species {shown(name)} (species: {listed}).")
    return species_code(name)
