"""Reading a season's stored results, and telling whether they are up to date."""

import datetime
import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cache, cached_property
from typing import Any

from django.db.models import F, Q

from estimation import registry
from estimation.models import Result
from estimation.registry import Analysis, Headline, Output
from estimation.tables import Row, Table
from fieldforms.models import Season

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


def _with_shared(seasons: Collection[Season]) -> list[Result]:
    """The seasons' results, and those of their stations that are read across seasons."""
    stations = {season.station_id for season in seasons}
    shared = Q(season__station__in=stations, analysis__in=registry.read_across())
    found = Result.objects.filter(Q(season__in=seasons) | shared).defer(*BULKY)
    return list(found.annotate(station_id=F("season__station")))


class Results:
    """A season's results. Their state is read at once, and each output when it is first used."""

    def __init__(self, season: Season, stored: Iterable[Result] | None = None) -> None:
        self.season = season
        self.today = season.station.now().date()
        found = _with_shared([season]) if stored is None else list(stored)
        self.stored = {r.analysis: r for r in found if r.season_id == season.pk}
        self._elsewhere = {
            (r.season_id, r.analysis): r.digest for r in found if r.season_id != season.pk
        }
        self._outputs: dict[str, Output] = {}

    @classmethod
    def of_seasons(cls, seasons: Iterable[Season]) -> list["Results"]:
        """One query for any number of seasons, which should come with their stations."""
        wanted, by_station = list(seasons), defaultdict(list)
        for result in _with_shared(wanted):
            by_station[vars(result)["station_id"]].append(result)
        return [cls(season, by_station[season.station_id]) for season in wanted]

    @cached_property
    def others(self) -> list["Results"]:
        """The results of the station's other seasons."""
        seasons = Season.objects.filter(station=self.season.station_id).exclude(pk=self.season.pk)
        return self.of_seasons(seasons.select_related("station"))

    def catch_up(self, other: "Results") -> None:
        """Take note of what another season has stored."""
        self._elsewhere |= {(other.season.pk, name): r.digest for name, r in other.stored.items()}

    def across(self, analysis: Analysis) -> dict[int, dict[str, Output]]:
        """The outputs that the analysis reads from other seasons, by year."""
        wanted = {(season, name) for season, name, _ in self._digests_across(analysis)}
        found = Result.objects.filter(
            season__in={season for season, _ in wanted}, analysis__in=analysis.across
        )
        outputs: dict[int, dict[str, Output]] = defaultdict(dict)
        for season, name, year, tables, details, headlines in found.values_list(
            "season", "analysis", "season__year", "tables", "details", "headlines"
        ):
            if (season, name) in wanted:
                outputs[year][name] = Output(tables, details, [Headline(**h) for h in headlines])
        return dict(outputs)

    def _digests_across(self, analysis: Analysis) -> list[tuple[int, str, str]]:
        # Empty outputs are left out, so that a season with nothing to add disturbs no other.
        return sorted(
            (season, name, digest)
            for (season, name), digest in self._elsewhere.items()
            if name in analysis.across and digest not in ("", _empty_digest(name))
        )

    def output(self, name: str) -> Output:
        """An analysis's last good output, which is empty if there has been none."""
        if name not in self._outputs:
            found = Result.objects.filter(season=self.season, analysis=name)
            content = found.values_list("tables", "details", "headlines").first()
            tables, details, headlines = content or ({}, {}, [])
            self._outputs[name] = Output(tables, details, [Headline(**h) for h in headlines])
        return self._outputs[name]

    def rows(self, table: Table, **wanted: Any) -> list[Row]:
        analysis, _ = registry.find_table(table.name)
        return self.output(analysis.name).rows(table, **wanted)

    def headlines(self) -> dict[str, Headline]:
        """The preferred escapement of each species that has one."""
        offered = [Headline(**h) for result in self.stored.values() for h in result.headlines]
        return {h.species: h for h in sorted(offered, key=lambda headline: headline.priority)}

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
                *self._digests_across(analysis),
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
        return [(other, each) for other in self.others if other.season.revision for each in needed]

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
