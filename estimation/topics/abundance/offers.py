"""How an analysis that feeds `abundance` offers it a season's escapement."""

from dataclasses import dataclass, field

from estimation.engine.registry import Output
from estimation.methods.trust.judgement import Doubt, Judgement, Trust, judge
from estimation.topics.passage.tables import source_of_total
from fieldforms.models import Season
from fieldforms.protocol.abundance import DAILY_SOURCES, AbundanceSettings


@dataclass(frozen=True)
class Offer:
    species: str
    # One of `fieldforms.protocol.abundance.SOURCES`.
    source: str
    # The fish that it counts: all or large.
    size_class: str
    estimate: float
    variance: float | None
    basis: str
    # The 95% interval, if it is not the normal one.
    lower: float | None = None
    upper: float | None = None
    # Short for a doubt of that kind, with no reason given.
    minimum: bool = False
    doubtful: bool = False
    # More fish are expected.
    running: bool = False
    note: str | None = None
    doubts: tuple[Doubt, ...] = ()
    # It says too little to be a total at all, even a marked one. Its doubts say why.
    withheld: bool = False

    @property
    def every_doubt(self) -> list[Doubt]:
        doubts = list(self.doubts)
        if self.minimum and not doubts:
            doubts.append(Doubt(Trust.MINIMUM, "It covers only part of the run."))
        if self.doubtful and not doubts:
            doubts.append(Doubt(Trust.UNRELIABLE, "It rests on too little."))
        return doubts

    @property
    def judgement(self) -> Judgement:
        return judge(self.every_doubt, running=self.running)


@dataclass
class Offers:
    """The details of an analysis that makes offers are, or extend, these."""

    abundance: list[Offer] = field(default_factory=list)


@dataclass
class Adoption:
    """The details of `abundance`."""

    adopted: dict[str, Offer] = field(default_factory=dict)


def wanted_source(season: Season, daily: Output, species: str) -> str:
    """The source that the season is set to adopt. Any name for the daily counts means them."""
    wanted = AbundanceSettings.of(season).abundance
    return source_of_total(daily, species) if wanted in DAILY_SOURCES else wanted
