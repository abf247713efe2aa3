"""A season's stored results, as pages, exports and the API read them."""

from typing import Any

from estimation.engine import registry, storage
from estimation.engine.registry import Headline, Output
from estimation.engine.staleness import SeasonState
from estimation.engine.tables import Row, Table


class Results(SeasonState):
    """Each output is read when it is first used."""

    def output(self, name: str) -> Output:
        """An analysis's last good output, which is empty if there has been none."""
        if not self.has_read(name):
            self.outputs[name] = storage.read_output(self.season.pk, name)[1]
        return self.outputs[name]

    def has_read(self, name: str) -> bool:
        return name in self.outputs

    def rows(self, table: Table, **wanted: Any) -> list[Row]:
        analysis, _ = registry.find_table(table.name)
        return self.output(analysis.name).rows(table, **wanted)

    def headlines(self) -> dict[str, Headline]:
        """The preferred escapement of each species that has one."""
        stored = self.stored.values()
        return registry.preferred(Headline(**each) for one in stored for each in one.headlines)

    @property
    def running(self) -> bool:
        """Whether more fish of any species are expected."""
        return any(headline.running for headline in self.headlines().values())

    def state(self) -> list[Any]:
        """Changes whenever a page that shows the season should."""
        outputs = sorted((name, r.digest, r.error) for name, r in self.stored.items())
        return [self.season.pk, self.season.revision, self.season.stage, self.stale, outputs]
