"""Where each of many rivers stands, read in a few queries whatever their number."""

import datetime
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.db.models import QuerySet
from django.utils import timezone

from estimation.engine.details import from_json
from estimation.engine.registry import Headline
from estimation.methods.trust.judgement import Trust
from estimation.models import Result
from estimation.topics.glance.analysis import Glance, Glances, Projection
from estimation.web.pages import OVERDUE
from estimation.web.standing import SILENCE, Standing, standings_of
from estimation.web.wording import plural
from fieldforms.models import Conflict, Season, Station

# A run with less chance of its goal than this needs a manager's attention.
POOR_CHANCE = 0.5


@dataclass(frozen=True)
class Run:
    """One species of one river."""

    species: str
    standing: Standing
    glance: Glance | None

    @property
    def projection(self) -> Projection | None:
        """Only while the run is on."""
        return self.glance.projection if self.glance and self.standing.headline.running else None

    @property
    def chance(self) -> float | None:
        return self.projection.chance if self.projection else None

    @property
    def concern(self) -> str:
        if self.standing.trust.marked:
            return "A minimum" if self.standing.trust == Trust.MINIMUM else "Unreliable"
        if self.chance is not None and self.chance < POOR_CHANCE:
            return "Goal at risk"
        return self.standing.label if self.standing.tone == "bad" else ""


@dataclass(frozen=True)
class River:
    season: Season
    runs: list[Run]
    # Its estimates are behind its entries, or could not be computed.
    stale: bool
    failing: bool
    conflicts: int

    @property
    def running(self) -> bool:
        return any(run.standing.headline.running for run in self.runs)

    @property
    def age(self) -> datetime.timedelta | None:
        last = self.season.last_entry_at
        return timezone.now() - last if last else None

    @property
    def silent(self) -> bool:
        return self.running and self.age is not None and self.age > SILENCE

    @cached_property
    def concerns(self) -> list[str]:
        """Of the river as a whole, the gravest first."""
        found = {
            "Estimates failing": self.failing,
            "Silent": self.silent,
            "Estimates stale": self.stale and not self.failing,
            plural(self.conflicts, "conflict"): self.conflicts > 0,
        }
        return [concern for concern, holds in found.items() if holds]


def current_seasons(stations: QuerySet[Station]) -> list[Season]:
    """Each station's latest, but one set up ahead of time does not hide the one being counted."""
    every = Season.objects.filter(station__in=stations).order_by("year")
    latest, counted = {}, {}
    for station, season, last_entry in every.values_list("station", "pk", "last_entry_at"):
        latest[station] = season
        if last_entry:
            counted[station] = season
    chosen = Season.objects.filter(pk__in=(latest | counted).values())
    return list(chosen.select_related("station").order_by("station__name"))


def rivers(seasons: list[Season]) -> list[River]:
    stored = Result.objects.filter(season__in=seasons)
    headlines: dict[int, list[Headline]] = defaultdict(list)
    for season, offered in stored.exclude(headlines=[]).values_list("season", "headlines"):
        headlines[season] += [Headline(**each) for each in offered]
    glances, reached = {}, {}
    for season, revision, details in stored.filter(analysis="glance").values_list(
        "season", "revision", "details"
    ):
        glances[season], reached[season] = from_json(details, Glances).species, revision
    failing = set(stored.exclude(error="").values_list("season", flat=True))
    waiting = Conflict.objects.filter(season__in=seasons, settled_at=None)
    conflicts = Counter(waiting.values_list("season", flat=True))

    def river(season: Season) -> River:
        own = glances.get(season.pk, {})
        standings = standings_of(season, headlines[season.pk])
        # `glance` is the last analysis to run, so the others are at least as fresh.
        behind = not season.results_frozen and reached.get(season.pk, 0) < season.revision
        return River(
            season,
            [Run(species, each, own.get(species)) for species, each in standings.items()],
            stale=behind and timezone.now() - season.changed_at > OVERDUE,
            failing=season.pk in failing,
            conflicts=conflicts[season.pk],
        )

    return [river(season) for season in seasons]
