"""What a source of daily counts declares, and the list of those installed.

The daily table, the day's page, history, the forecast, charts and reports read these declarations,
and name no source. A source's analysis hands over its days as `offers.py` describes.
"""

import datetime
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from estimation.engine.parts import modules_of
from estimation.engine.registry import Context
from estimation.engine.results import Results
from estimation.engine.tables import Column, Row
from estimation.methods.daily import Candidates, Day, Method
from estimation.topics.passage.steps import Step
from fieldforms.models import Season
from fieldforms.protocol.groups import Group

# What a source's analysis gives as `feeds`.
FEEDS = ("daily", "kept_days")
NO_PASSAGE = "with no net upstream passage"


@dataclass(frozen=True)
class DayMethod:
    """One way to arrive at a day's estimate."""

    code: str
    label: str
    # The colours differ in lightness too, for print and for colour-blind readers.
    colour: str
    # Of the methods that offer a day, the lowest is used.
    rank: int
    # What the station's history calls such a day.
    in_history: str = ""


@dataclass(frozen=True)
class DayAccount:
    """What a source has to say on a day's page."""

    # Why the day comes from this source, or why the source gives it nothing.
    why: str = ""
    # The arithmetic, if the day comes from this source.
    steps: Sequence[Step] = ()
    # The source gave no variance, so the day has that of the mean CV.
    borrows_cv: bool = False
    # A card with the day's entries. It finds `context` as `account`.
    template: str = ""
    context: Mapping[str, Any] = field(default_factory=dict)


class EffortChart(NamedTuple):
    """A chart of the counting behind the days."""

    name: str
    heading: str
    hint: str
    caption: str


@dataclass(frozen=True)
class StoppingRule:
    """How near a season is to the end of counting."""

    quiet_days: int
    needed: int
    # Follows "3 days in a row".
    wording: str


@dataclass(frozen=True, eq=False)
class Source:
    # What a biologist's override names to choose it.
    name: str
    label: str
    # The forms that hold its counts.
    forms: tuple[str, ...]
    methods: tuple[DayMethod, ...]
    # Its columns of the daily table, and their values for each of a species' days.
    columns: tuple[Column, ...]
    cells: Callable[[Context, str, Sequence[Day], Candidates], Iterable[Row]]
    # Given the species, the date and that day's row of the daily table, if it has one.
    account: Callable[[Results, str, datetime.date, Row | None], DayAccount]
    # For the report: how it counts, and the settings that decide it.
    described: Callable[[Season], str]
    settings: tuple[type[Group], ...] = ()
    # Those of its columns that pages and reports list beside each day.
    listed: tuple[str, ...] = ()
    # Given a species' rows of the daily table: what a reader should know of its part in them.
    cautions: Callable[[Results, str, Sequence[Row]], Iterable[str]] = lambda *_: ()
    # Given today's row: what has been counted so far.
    so_far: Callable[[Row], str] = lambda row: ""
    # The dates on which a crew was there, whether or not it could count.
    attended: Callable[[Results], Collection[datetime.date]] = lambda results: ()
    effort_chart: EffortChart | None = None
    # It only covers for another source, so its days are lost days by the plan's count.
    stands_in: bool = False
    # Given a species' days. Without one, counting ends after days with no net upstream passage.
    stopping_rule: Callable[[Context, Sequence[Day]], StoppingRule] | None = None

    def gives(self, row: Row | None) -> bool:
        """Whether a row of the daily table has its estimate from this source."""
        return row is not None and any(row["method"] == each.code for each in self.methods)


_UNOBSERVED = (
    DayMethod(Method.CALCULATED, "Calculated earlier", "#b9a06a", 60),
    DayMethod(Method.MOVING_AVERAGE, "Moving average", "#e8a33d", 70),
    DayMethod(Method.RUN_TIMING, "Run-timing model", "#c4608c", 80),
    DayMethod(Method.MANUAL, "Set by biologist", "#4a4a4a", 90),
    DayMethod(Method.PARTIAL, "Part of the day", "#a9b4b9", 95),
    DayMethod(Method.NONE, "No estimate", "#dcdfe1", 100),
)


@cache
def sources() -> tuple[Source, ...]:
    return tuple(module.SOURCE for module in modules_of("sources"))


@cache
def day_methods() -> dict[str, DayMethod]:
    """Every method by its code, best first."""
    declared = [method for source in sources() for method in source.methods]
    return {each.code: each for each in sorted([*declared, *_UNOBSERVED], key=lambda m: m.rank)}


def method_labels() -> dict[str, str]:
    return {code: method.label for code, method in day_methods().items()}


def sources_in(season: Season) -> list[Source]:
    """Those that have ever had a record in the season. It makes no query."""
    return [each for each in sources() if not season.input_revisions.keys().isdisjoint(each.forms)]


def listed_columns(season: Season) -> list[Column]:
    return [c for source in sources_in(season) for c in source.columns if c.name in source.listed]


def attended_dates(results: Results) -> set[datetime.date]:
    return {day for source in sources_in(results.season) for day in source.attended(results)}
