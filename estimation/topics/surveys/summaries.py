"""What a season tells the station's other years of its surveys and its escapement."""

from dataclasses import dataclass, field
from typing import NamedTuple

from estimation.methods.trust.judgement import Doubt
from estimation.methods.trust.surveys import UsualPeak, Visit
from estimation.topics.abundance.offers import Offers


@dataclass(frozen=True)
class Index:
    count: int
    # The names of the index tributaries that have no count.
    missing: list[str]
    # The usable surveys of the others, by site code.
    visits: dict[str, list[Visit]] = field(default_factory=dict)


class Mile(NamedTuple):
    mile: int
    fish: int | None


@dataclass(frozen=True)
class TypedYear:
    """A `past_year` record."""

    species: str
    year: int
    index_count: int | None
    index_complete: bool
    escapement: float | None
    escapement_se: float | None
    calibrate: bool


@dataclass
class SurveyCounts(Offers):
    """The offers are the boat surveys, before their dates are weighed. The rest is by species."""

    index: dict[str, Index] = field(default_factory=dict)
    miles: dict[str, list[Mile]] = field(default_factory=dict)
    past_years: list[TypedYear] = field(default_factory=list)
    # Where the settings give it.
    usual_peak: dict[str, UsualPeak] = field(default_factory=dict)


@dataclass
class FinishedRun:
    source: str
    estimate: float
    variance: float | None
    # Whether it may calibrate the expansion factor.
    calibrate: bool
    # Fish by month and day, where the whole run was counted daily.
    days: dict[str, float] = field(default_factory=dict)
    # The fish that it counts: all or large.
    size_class: str | None = None
    lower: float | None = None
    upper: float | None = None
    doubts: tuple[Doubt, ...] = ()
    # Whether the biologist chose this source by name.
    chosen: bool = False


FinishedRuns = dict[str, FinishedRun]
