"""Reading a season's stored results, and telling whether they are up to date."""

import datetime
import hashlib
import json
from collections.abc import Iterable
from typing import Any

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


class Results:
    """A season's results. Their state is read at once, and each output when it is first used."""

    def __init__(self, season: Season, stored: Iterable[Result] | None = None) -> None:
        self.season = season
        self.today = season.station.now().date()
        if stored is None:
            stored = Result.objects.filter(season=season).defer(*BULKY)
        self.stored = {result.analysis: result for result in stored}
        self._outputs: dict[str, Output] = {}

    @classmethod
    def of_seasons(cls, seasons: Iterable[Season]) -> list["Results"]:
        """One query for any number of seasons, which should come with their stations."""
        stored: dict[Season, list[Result]] = {season: [] for season in seasons}
        by_id = {season.pk: results for season, results in stored.items()}
        for result in Result.objects.filter(season__in=by_id).defer(*BULKY):
            by_id[result.season_id].append(result)
        return [cls(season, results) for season, results in stored.items()]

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
            ]
        )

    def inputs_changed(self, analysis: Analysis) -> bool:
        result = self.stored.get(analysis.name)
        return result is None or result.fingerprint != self.fingerprint(analysis)

    def is_stale(self, analysis: Analysis) -> bool:
        """Whether a recompute could change it. Nothing waits for slow work that it reads."""
        installed = registry.analyses()
        sources = (installed[name] for name in registry.sources_of(analysis, installed))
        return self.inputs_changed(analysis) or any(
            self.is_stale(source) for source in sources if source.queue == "fast"
        )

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
        return [self.season.pk, self.season.revision, self.stale, outputs]
