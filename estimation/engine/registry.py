"""What an analysis is, and the list of those installed."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from graphlib import TopologicalSorter
from typing import Any, Literal, cast

from estimation.engine.details import Shape, from_json
from estimation.engine.parts import modules_of
from estimation.engine.tables import Row, Table
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season


@dataclass(frozen=True)
class Headline:
    """A species' escapement, for the overview. Of several, the highest `priority` is shown."""

    species: str
    estimate: float
    basis: str
    lower: float | None = None
    upper: float | None = None
    minimum: bool = False
    # True while more fish are expected, so that a total under the goal is not yet a shortfall.
    running: bool = False
    priority: int = 50
    # True where the estimate leaves out medium and small fish.
    large: bool = False
    # A value of `Trust`, and why. Without one, it follows from `minimum` and `running`.
    trust: str = ""
    reason: str = ""


def preferred(offered: Iterable[Headline]) -> dict[str, Headline]:
    """By species."""
    return {each.species: each for each in sorted(offered, key=lambda each: each.priority)}


@dataclass(frozen=True)
class Output:
    """`tables` are public and declared; `details` is for pages and later analyses."""

    tables: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)
    headlines: Sequence[Headline] = ()

    def rows(self, table: Table, **wanted: Any) -> list[Row]:
        """The table's rows, or those with the given values. Stored dates are ISO text."""
        rows = self.tables.get(table.name, ())
        return [row for row in rows if all(row.get(key) == wanted[key] for key in wanted)]

    def read(self, shape: type[Shape]) -> Shape:
        """The details as a typed value, which is shared and must not be changed."""
        if shape not in self._typed:
            self._typed[shape] = from_json(self.details, shape)
        return cast(Shape, self._typed[shape])

    @cached_property
    def _typed(self) -> dict[type, Any]:
        return {}


@dataclass(frozen=True)
class Context:
    season: Season
    # The date at the station. An analysis that uses it sets `dated`.
    today: datetime.date
    # The stored output of each analysis that this one reads; empty for one that has none yet.
    earlier: Mapping[str, Output]
    # By year, the outputs named in `across` from the station's other seasons, where not empty.
    others: Mapping[int, Mapping[str, Output]] = field(default_factory=dict)

    def every_year(self, name: str) -> dict[int, Output]:
        """An analysis's output in this season and the station's others, oldest first."""
        found = {year: outputs[name] for year, outputs in self.others.items() if name in outputs}
        return dict(sorted((found | {self.season.year: self.earlier[name]}).items()))


@dataclass(frozen=True, eq=False)
class Analysis:
    name: str
    compute: Callable[[Context], Output]
    tables: tuple[Table, ...] = ()
    # The forms that it reads, or other names given to `mark_changed`. Settings always count.
    inputs: tuple[str, ...] = ()
    # Analyses whose output it reads, and analyses that are to read its output.
    reads: tuple[str, ...] = ()
    feeds: tuple[str, ...] = ()
    # Analyses whose output it reads in the station's other seasons.
    across: tuple[str, ...] = ()
    # True if only earlier years matter, which spares them a recompute after each of today's counts.
    earlier_only: bool = False
    queue: Literal["fast", "slow"] = "fast"
    # False for slow work that runs only when asked for.
    automatic: bool = True
    dated: bool = False
    # Of analyses that are ready to run, the lowest goes first.
    order: int = 50
    # Raise it when the same inputs would give another output: every season is then recomputed.
    version: int = 1
    # Reshapes an output of an earlier release where `was` is not enough. It is given every stored
    # output, and must return one that is already in today's shape as it is.
    upgrade: Callable[[Output], Output] = lambda output: output


@cache
def analyses() -> dict[str, Analysis]:
    """Every analysis by name, each after those that it reads."""
    return in_order([module.ANALYSIS for module in modules_of("analyses")])


def in_order(found: Sequence[Analysis]) -> dict[str, Analysis]:
    by_name = {analysis.name: analysis for analysis in found}
    names = [table.name for analysis in found for table in analysis.tables]
    if len(by_name) < len(found) or len(set(names)) < len(names):
        raise ValueError("Two analyses, or two tables, share a name.")
    graph = TopologicalSorter({each.name: sources_of(each, by_name) for each in found})
    graph.prepare()
    ready: list[str] = []
    ordered = {}
    while graph.is_active():
        ready = sorted([*ready, *graph.get_ready()], key=lambda name: (by_name[name].order, name))
        name = ready.pop(0)
        ordered[name] = by_name[name]
        graph.done(name)
    return ordered


def sources_of(analysis: Analysis, among: Mapping[str, Analysis]) -> list[str]:
    """The analyses whose output this one reads."""
    feeders = [other.name for other in among.values() if analysis.name in other.feeds]
    return sorted({*feeders, *(name for name in analysis.reads if name in among)})


def read_across() -> set[str]:
    """The analyses whose output other seasons read."""
    return {name for analysis in analyses().values() for name in analysis.across}


def fast_ancestry(names: Sequence[str]) -> list[Analysis]:
    """The fast analyses among these, with the fast ones that they rest on, in order."""
    installed, needed = analyses(), set(names)
    fast = [each for each in installed.values() if each.queue == "fast"]
    for each in reversed(fast):
        if each.name in needed:
            needed.update(sources_of(each, installed))
    return [each for each in fast if each.name in needed]


def result_tables() -> dict[str, tuple[Analysis, Table]]:
    return {table.name: (each, table) for each in analyses().values() for table in each.tables}


def find_table(name: str) -> tuple[Analysis, Table]:
    tables = result_tables()
    if name not in tables:
        raise Refused(f"There is no table {shown(name)} (tables: {', '.join(sorted(tables))}).")
    return tables[name]
