"""Reading a season's stored results, and telling whether they are up to date."""

import datetime
import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cache, cached_property
from typing import Any, NamedTuple

from django.db.models import CharField

from estimation.engine import registry
from estimation.engine.registry import Analysis, Headline, Output
from estimation.engine.tables import Row, Table
from estimation.models import Result
from fieldforms.models import Season
from fieldforms.sql import Given, Query, columns_of

ALWAYS_INPUTS = ("protocol", "station")
BULKY = ("tables", "details")


def digest_of(value: Any) -> str:
    text = json.dumps(value, sort_keys=True, allow_nan=False)
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


def content_of(output: Output) -> dict[str, Any]:
    headlines = [asdict(headline) for headline in output.headlines]
    return {"tables": output.tables, "details": output.details, "headlines": headlines}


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


def _light_columns() -> list[str]:
    return [name for name in columns_of(Result) if name not in BULKY]


_STATE = Query(
    lambda: Result.objects.filter(season__in=Given("ids")).values_list(*_light_columns())
)
_SHARED = Query(
    lambda: Result.objects.filter(
        season__station__in=Given("ids"), analysis__in=Given("names", CharField)
    ).values_list("season__station", "season", "analysis", "digest", "season__year")
)


_OUTPUT = Query(
    lambda: Result.objects.filter(
        season=Given("season"), analysis=Given("name", CharField)
    ).values_list("digest", "tables", "details", "headlines")
)


def read_output(season_id: int, name: str) -> tuple[str, Output]:
    """A stored output with its digest."""
    for digest, tables, details, headlines in _OUTPUT.rows(season=season_id, name=name):
        return digest, Output(tables, details, [Headline(**each) for each in headlines])
    return "", Output()


def _read_state(
    seasons: Collection[Season],
) -> tuple[dict[int, list[Result]], dict[int, list[Shared]]]:
    """Results by season, without their outputs, and what is shared by station."""
    stored, shared, names = defaultdict(list), defaultdict(list), _light_columns()
    for row in _STATE.rows(ids=[season.pk for season in seasons]):
        result = Result.from_db("default", names, row)
        stored[result.season_id].append(result)
    stations = list({season.station_id for season in seasons})
    for station, *row in _SHARED.rows(ids=stations, names=list(registry.read_across())):
        shared[station].append(Shared(*row))
    return stored, shared


class Results:
    """A season's results. Their state is read at once, and each output when it is first used."""

    def __init__(
        self,
        season: Season,
        state: tuple[dict[int, list[Result]], dict[int, list[Shared]]] | None = None,
    ) -> None:
        self.season = season
        self.today = season.station.now().date()
        stored, shared = state or _read_state([season])
        self.stored = {result.analysis: result for result in stored[season.pk]}
        self._elsewhere = {
            each[:2]: each for each in shared[season.station_id] if each.season_id != season.pk
        }
        self._outputs: dict[str, Output] = {}

    @classmethod
    def of_seasons(cls, seasons: Iterable[Season]) -> list["Results"]:
        """Two queries for any number of seasons, which should come with their stations."""
        wanted = list(seasons)
        state = _read_state(wanted)
        return [cls(season, state) for season in wanted]

    @cached_property
    def others(self) -> list["Results"]:
        """The results of the station's other seasons."""
        seasons = Season.objects.filter(station=self.season.station_id).exclude(pk=self.season.pk)
        return self.of_seasons(seasons.select_related("station"))

    def shared(self) -> list[Shared]:
        """What the station's other seasons may read of this one."""
        names, season = registry.read_across() & self.stored.keys(), self.season
        return [Shared(season.pk, n, self.stored[n].digest, season.year) for n in sorted(names)]

    def catch_up(self, other: "Results") -> None:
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

    def output(self, name: str) -> Output:
        """An analysis's last good output, which is empty if there has been none."""
        if name not in self._outputs:
            self._outputs[name] = read_output(self.season.pk, name)[1]
        return self._outputs[name]

    def has_read(self, name: str) -> bool:
        return name in self._outputs

    def rows(self, table: Table, **wanted: Any) -> list[Row]:
        analysis, _ = registry.find_table(table.name)
        return self.output(analysis.name).rows(table, **wanted)

    def headlines(self) -> dict[str, Headline]:
        """The preferred escapement of each species that has one."""
        offered = [Headline(**h) for result in self.stored.values() for h in result.headlines]
        return {h.species: h for h in sorted(offered, key=lambda headline: headline.priority)}

    @property
    def running(self) -> bool:
        """Whether more fish of any species are expected."""
        return any(headline.running for headline in self.headlines().values())

    def remember(self, result: Result, output: Output) -> None:
        self.stored[result.analysis] = result
        self._outputs[result.analysis] = output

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

    def awaited(self, analysis: Analysis) -> list[tuple["Results", Analysis]]:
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

    def state(self) -> list[Any]:
        """Changes whenever a page that shows the season should."""
        outputs = sorted((name, r.digest, r.error) for name, r in self.stored.items())
        return [self.season.pk, self.season.revision, self.season.stage, self.stale, outputs]
