"""Tells which of a season's analyses are behind their inputs. It reads no output."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache, cached_property
from typing import NamedTuple, Self

from django.utils import timezone

from estimation.engine import registry
from estimation.engine.digests import content_of, digest_of
from estimation.engine.inputs import ALWAYS_INPUTS
from estimation.engine.registry import Analysis, Output
from estimation.models import Result
from fieldforms.models import Season

BULKY = ("tables", "details")
RETRY_AFTER = datetime.timedelta(minutes=5)


@cache
def _empty_digest(name: str) -> str:
    tables = registry.analyses()[name].tables
    return digest_of(content_of(Output({table.name: [] for table in tables})))


class Shared(NamedTuple):
    """Stands for an output that the station's other seasons read."""

    season_id: int
    analysis: str
    digest: str
    year: int


# Results by season, without their outputs, and what is shared by station.
Stored = tuple[dict[int, list[Result]], dict[int, list[Shared]]]


def _read_state(seasons: Collection[Season]) -> Stored:
    stored, shared = defaultdict(list), defaultdict(list)
    for result in Result.objects.filter(season__in=seasons).defer(*BULKY):
        stored[result.season_id].append(result)
    offered = Result.objects.filter(
        season__station__in={season.station_id for season in seasons},
        analysis__in=registry.read_across(),
    ).values_list("season__station", "season", "analysis", "digest", "season__year")
    for station, season_id, analysis, digest, year in offered:
        shared[station].append(Shared(season_id, analysis, digest, year))
    return stored, shared


class SeasonState:
    """What is stored for a season, as it stood when this was made."""

    def __init__(self, season: Season, state: Stored | None = None) -> None:
        self.season = season
        self.today = season.station.now().date()
        stored, shared = state or _read_state([season])
        self.stored = {result.analysis: result for result in stored[season.pk]}
        self._elsewhere = {
            each[:2]: each for each in shared[season.station_id] if each.season_id != season.pk
        }
        # Those at hand, having been computed or read since.
        self.outputs: dict[str, Output] = {}

    @classmethod
    def of_seasons(cls, seasons: Iterable[Season]) -> list[Self]:
        """Two queries for any number of seasons, which should come with their stations."""
        wanted = list(seasons)
        state = _read_state(wanted)
        return [cls(season, state) for season in wanted]

    @cached_property
    def others(self) -> list[Self]:
        """The station's other seasons."""
        seasons = Season.objects.filter(station=self.season.station_id).exclude(pk=self.season.pk)
        return self.of_seasons(seasons.select_related("station"))

    def shared(self) -> list[Shared]:
        """What the station's other seasons may read of this one."""
        names, season = registry.read_across() & self.stored.keys(), self.season
        return [Shared(season.pk, n, self.stored[n].digest, season.year) for n in sorted(names)]

    def catch_up(self, other: "SeasonState") -> None:
        """Take note of what another season has stored."""
        self._elsewhere |= {each[:2]: each for each in other.shared()}

    def read_across(self, analysis: Analysis) -> list[Shared]:
        """What the analysis reads from other seasons."""
        if not analysis.across:
            return []
        # Empty outputs are left out, so that a season with nothing to add disturbs no other.
        return sorted(
            each
            for each in self._elsewhere.values()
            if each.analysis in analysis.across
            and each.digest not in ("", _empty_digest(each.analysis))
            and (each.year < self.season.year or not analysis.earlier_only)
        )

    def remember(self, result: Result, output: Output) -> None:
        self.stored[result.analysis] = result
        self.outputs[result.analysis] = output

    def fingerprint(self, analysis: Analysis) -> str:
        """A hash of everything that the analysis's output depends on, as it stands now."""
        revisions = self.season.input_revisions
        sources = registry.sources_of(analysis, registry.analyses())
        # The calendar stops mattering once the season is long over.
        day = min(self.today, datetime.date(self.season.year + 2, 1, 1))
        return digest_of(
            [
                analysis.version,
                [table.names for table in analysis.tables],
                [revisions.get(name) for name in (*ALWAYS_INPUTS, *analysis.inputs)],
                [self.stored[name].digest for name in sources if name in self.stored],
                day.isoformat() if analysis.dated else None,
                *self.read_across(analysis),
            ]
        )

    def inputs_changed(self, analysis: Analysis) -> bool:
        # A release keeps its numbers, whatever the date, other seasons or new methods say.
        if self.season.results_frozen:
            return False
        result = self.stored.get(analysis.name)
        return result is None or result.fingerprint != self.fingerprint(analysis)

    def is_stale(self, analysis: Analysis) -> bool:
        """Whether a recompute could change it. Nothing waits for slow work that it reads."""
        installed = registry.analyses()
        sources = (installed[name] for name in registry.sources_of(analysis, installed))
        return (
            self.inputs_changed(analysis)
            or any(self.is_stale(source) for source in sources if source.queue == "fast")
            or any(other.inputs_changed(source) for other, source in self.awaited(analysis))
        )

    def awaited(self, analysis: Analysis) -> list[tuple[Self, Analysis]]:
        """The fast work in other seasons that the analysis rests on, in the order it runs."""
        if not analysis.across or self.season.results_frozen:
            return []
        needed = registry.fast_ancestry(analysis.across)
        before = self.season.year if analysis.earlier_only else datetime.MAXYEAR
        others = (o for o in self.others if o.season.revision and o.season.year < before)
        return [(other, each) for other in others for each in needed]

    @property
    def stale(self) -> bool:
        """Whether any fast analysis is behind the records. A new season has none to be behind."""
        if self.season.revision == 0:
            return False
        fast = (each for each in registry.analyses().values() if each.queue == "fast")
        return any(self.inputs_changed(analysis) for analysis in fast)

    @property
    def failures(self) -> dict[str, str]:
        installed = registry.analyses()
        return {name: r.error for name, r in self.stored.items() if r.error and name in installed}


def others_due(results: SeasonState, shared_before: list[Shared]) -> list[SeasonState]:
    """The station's other seasons that have work to do because of what this one has just stored."""
    changed = {each.analysis for each in results.shared() if each not in shared_before}
    readers = [a for a in registry.analyses().values() if a.automatic and changed & set(a.across)]
    if not readers:
        return []
    season = results.season
    others = season.station.seasons.exclude(pk=season.pk).filter(revision__gt=0)
    if all(each.earlier_only for each in readers):
        others = others.filter(year__gt=season.year)
    return [o for o in SeasonState.of_seasons(others) if any(is_due(o, each) for each in readers)]


def is_due(results: SeasonState, analysis: Analysis, *, retry_failures: bool = False) -> bool:
    """Its inputs have changed, and it has not just failed on these very inputs."""
    if not results.inputs_changed(analysis):
        return False
    result = results.stored.get(analysis.name)
    if retry_failures or result is None or result.failed_at is None:
        return True
    waited = timezone.now() - result.failed_at > RETRY_AFTER
    return waited or result.failed_fingerprint != results.fingerprint(analysis)


def due(results: SeasonState, queue: str) -> list[Analysis]:
    waiting = (each for each in registry.analyses().values() if each.automatic)
    return [each for each in waiting if each.queue == queue and is_due(results, each)]
