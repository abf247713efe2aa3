"""The settings that every kind of station has."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from fieldforms.kinds import Day, Kind, Species, Whole, is_blank, shown
from fieldforms.protocol.groups import Group, setting

MOST_SPECIES = 12
LONGEST_SEASON_DAYS = 366
# A comma may only group thousands: 2800,5700 is not 28 million fish.
_FISH = r"(\d{1,3}(?:,\d{3})+|\d+)"


class SpeciesList(Kind[tuple[str, ...]]):
    name = "species_list"

    def clean(self, raw: object) -> list[str]:
        names = raw if isinstance(raw, list | tuple) else str(raw).split(",")
        codes = list(dict.fromkeys(Species().clean(name) for name in names if not is_blank(name)))
        if not 1 <= len(codes) <= MOST_SPECIES:
            raise ValueError(f"Name 1 to {MOST_SPECIES} species, with commas between them.")
        return codes

    def to_python(self, value: list[str]) -> tuple[str, ...]:
        return tuple(value)

    def to_text(self, value: list[str]) -> str:
        return ", ".join(value)


class Goal(NamedTuple):
    lower: int
    # None for a goal that is only a floor.
    upper: int | None


class Goals(Kind[dict[str, Goal]]):
    """Escapement goals by species, typed as `chinook:2800-5700; coho:5200`."""

    name = "goals"

    def clean(self, raw: object) -> dict[str, list[int | None]]:
        ranges = raw if isinstance(raw, Mapping) else self._split(str(raw))
        goals: dict[str, list[int | None]] = {}
        for name, bounds in ranges.items():
            species, fish = Species().clean(name), Whole(0, 100_000_000)
            if not isinstance(bounds, list | tuple) or len(bounds) != 2 or is_blank(bounds[0]):
                raise ValueError(f"{species}: give the lower end, and the upper if there is one.")
            lower = fish.clean(bounds[0])
            upper = None if is_blank(bounds[1]) else fish.clean(bounds[1])
            if upper is not None and upper < lower:
                raise ValueError(f"{species}: the upper end, {upper:,}, is below the lower.")
            goals[species] = [lower, upper]
        return goals

    @staticmethod
    def _split(text: str) -> dict[str, Any]:
        ranges = {}
        for part in re.split(r";|,(?!\d{3})", text):
            found = re.fullmatch(rf"\s*([^:=]+)[:=]\s*{_FISH}\s*(?:[-–]\s*{_FISH}?)?\s*", part)
            if not found:
                raise ValueError(f"{shown(part.strip())} is not like chinook:2800-5700.")
            ranges[found[1]] = [(bound or "").replace(",", "") for bound in found.groups()[1:]]
        return ranges

    def to_python(self, value: dict[str, Any]) -> dict[str, Goal]:
        return {species: Goal(*bounds) for species, bounds in value.items()}

    def to_text(self, value: dict[str, Any]) -> str:
        return "; ".join(
            f"{species}:{lower}" + ("" if upper is None else f"-{upper}")
            for species, (lower, upper) in sorted(value.items())
        )


@dataclass(frozen=True)
class SeasonSettings(Group):
    title = "Species, goals and dates"
    order = 0

    species: tuple[str, ...] = setting(
        "Species",
        SpeciesList(),
        ["chinook", "chum"],
        help="The species counted and sampled. The first is the one the project is run for.",
    )
    goals: dict[str, Goal] = setting("Escapement goals", Goals(), {}, unit="fish")
    first_day: datetime.date | None = setting(
        "First day", Day(), None, help="Blank for the first day counted.", lasting=False
    )
    last_day: datetime.date | None = setting(
        "Last day", Day(), None, help="Blank for the last day counted.", lasting=False
    )

    def contradictions(self) -> dict[str, str]:
        if strays := sorted(self.goals.keys() - set(self.species)):
            return {"goals": f"{strays[0]} has a goal but is not one of the season's species."}
        if self.first_day and self.last_day:
            days = (self.last_day - self.first_day).days + 1
            if days < 1:
                return {"last_day": "The last day is before the first."}
            if days > LONGEST_SEASON_DAYS:
                return {"last_day": f"A season lasts at most {LONGEST_SEASON_DAYS} days."}
        return {}
