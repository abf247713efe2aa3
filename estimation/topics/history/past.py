"""A station's past: imported history joined with its own seasons, so that nothing counts twice."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from estimation.engine import recomputing, registry, staleness
from estimation.engine.results import Results
from estimation.methods.daily import Method
from fieldforms.models import Season, Station
from fieldforms.models.past_series import PastSeries, SeriesKind
from fieldforms.services.past_series import rivers_of, standing

IMPORT, SEASON = "import", "season"
INTERPOLATED = "interpolated"
_METHODS = {
    Method.TOWER: "visual",
    Method.TOWER_ONE_SHIFT: "visual",
    Method.SONAR_MIXTURE: "sonar",
    Method.SONAR_THRESHOLD: "sonar_threshold",
}
# A summary analysis's details by year, then by species.
Kept = Mapping[int, Mapping[str, Any]]


@dataclass(frozen=True)
class Part:
    """What one source gives to a species' year: values by date, or lengths by sex."""

    species: str
    year: int
    values: Mapping[str, Any]
    # None for a season kept here.
    series: PastSeries | None = None

    @property
    def source(self) -> str:
        return IMPORT if self.series else SEASON


def kept(station: Station, name: str, *, refresh: bool) -> Kept:
    """The seasons' summaries. `refresh` brings them up to date first, which no page may do."""
    seasons = station.seasons.filter(revision__gt=0).select_related("station")
    found = {}
    for results in Results.of_seasons(seasons):
        for analysis in registry.fast_ancestry([name]) if refresh else ():
            if staleness.is_due(results, analysis):
                recomputing.run(results, analysis)
        found[results.season.year] = results.output(name).details
    return found


def days(station: Station, *, refresh: bool = False) -> list[Part]:
    """`[estimate, method]` by date."""
    own = {
        year: {
            species: {day: seen and [seen[0], _METHODS[seen[1]]] for day, seen in values.items()}
            for species, values in by_species.items()
        }
        for year, by_species in kept(station, "kept_days", refresh=refresh).items()
    }
    return list(_by_day(station, SeriesKind.DAILY, own))


def counts(station: Station, *, refresh: bool = False) -> list[Part]:
    own = kept(station, "kept_counts", refresh=refresh)
    return list(_by_day(station, SeriesKind.COUNTS, own))


def _by_day(station: Station, kind: SeriesKind, own: Kept) -> Iterator[Part]:
    """A season's day displaces the imported one, also when a biologist has set it aside (None)."""
    for (_, species, year), series in standing(kind, [station.code]).items():
        taken = own.get(year, {}).get(species, {})
        if rest := {day: value for day, value in series.values.items() if day not in taken}:
            yield Part(species, year, rest, series)
    for year, by_species in own.items():
        for species, values in by_species.items():
            if rest := {day: value for day, value in values.items() if value is not None}:
                yield Part(species, year, rest)


def lengths(season: Season, *, refresh: bool = False) -> list[Part]:
    """Fish cannot be matched one by one, so of two samples of a year the larger stands alone."""
    imported = standing(SeriesKind.LENGTHS, rivers_of(season)).values()
    parts = [Part(series.species, series.year, series.values, series) for series in imported]
    for year, by_species in kept(season.station, "kept_lengths", refresh=refresh).items():
        parts += [Part(species, year, values) for species, values in by_species.items()]
    parts.sort(key=lambda part: sum(map(len, part.values.values())))
    return list({(part.species, part.year): part for part in parts}.values())


def tethered(station: Station) -> PastSeries | None:
    return next(iter(standing(SeriesKind.TETHERED, [station.code]).values()), None)
