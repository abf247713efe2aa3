"""A station's past: imported history joined with its own seasons, so that nothing counts twice."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from estimation.engine import recomputing, registry, staleness
from estimation.engine.registry import Output
from estimation.engine.results import Results
from estimation.topics.history.summaries import KeptDays
from estimation.topics.passage.sources import day_methods
from fieldforms.models import Season, Station
from fieldforms.models.past_series import PastSeries, SeriesKind
from fieldforms.services.past_series import rivers_of, standing

IMPORT, SEASON = "import", "season"
INTERPOLATED = "interpolated"
# The seasons' own values by year and species, in the form of imported ones.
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


def summaries(station: Station, name: str, *, refresh: bool) -> dict[int, Output]:
    """By year. `refresh` brings them up to date first, which no page may do."""
    seasons = station.seasons.filter(revision__gt=0).select_related("station")
    found = {}
    for results in Results.of_seasons(seasons):
        for analysis in registry.fast_ancestry([name]) if refresh else ():
            if staleness.is_due(results, analysis):
                recomputing.run(results, analysis)
        found[results.season.year] = results.output(name)
    return found


def kept(station: Station, name: str, *, refresh: bool) -> Kept:
    """The summaries whose stored form is that of an imported series."""
    return {year: each.details for year, each in summaries(station, name, refresh=refresh).items()}


def days(station: Station, *, refresh: bool = False) -> list[Part]:
    """`[estimate, method]` by date."""
    return days_with(station, summaries(station, "kept_days", refresh=refresh))


def days_with(station: Station, kept_days: Mapping[int, Output]) -> list[Part]:
    """The same, for an analysis, which has been given the seasons' summaries."""
    own = {year: _as_imported(output) for year, output in kept_days.items()}
    return list(_by_day(station, SeriesKind.DAILY, own))


def _as_imported(kept_days: Output) -> dict[str, dict[str, Any]]:
    methods = day_methods()
    return {
        species: {
            day.isoformat(): seen and [seen.fish, methods[seen.method].in_history]
            for day, seen in values.items()
        }
        for species, values in kept_days.read(KeptDays).items()
    }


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
