"""What a biologist expects of the run before it starts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from fieldforms.kinds import Kind, Species, Whole, shown
from fieldforms.protocol.groups import Group, setting

EXAMPLE = "chinook:4000 (2500-6500)"
# A comma may only group thousands.
_FISH = r"(\d{1,3}(?:,\d{3})+|\d+)"
_FORECAST = re.compile(rf"([^:=]+)[:=]\s*{_FISH}[\s(]+{_FISH}\s*(?:[-–]|to)\s*{_FISH}\s*\)?")


class Preseason(NamedTuple):
    """With its 80% interval."""

    estimate: int
    lower: int
    upper: int


class PreseasonForecasts(Kind[dict[str, Preseason]]):
    """By species, typed as `chinook:4000 (2500-6500); chum:9000 (4000-20000)`."""

    name = "preseason_forecasts"

    def clean(self, raw: object) -> dict[str, list[int]]:
        entries = raw.items() if isinstance(raw, Mapping) else self._split(str(raw))
        forecasts: dict[str, list[int]] = {}
        for name, numbers in entries:
            species = Species().clean(name)
            if species in forecasts:
                raise ValueError(f"{species} has two forecasts.")
            if not isinstance(numbers, list | tuple) or len(numbers) != 3 or None in numbers:
                raise ValueError(f"{species}: give the forecast, and both ends of its interval.")
            estimate, lower, upper = (Whole(1, 100_000_000).clean(each) for each in numbers)
            if not lower < estimate < upper:
                raise ValueError(
                    f"{species}: {estimate:,} must lie inside its interval, {lower:,} to {upper:,}."
                )
            forecasts[species] = [estimate, lower, upper]
        return forecasts

    @staticmethod
    def _split(text: str) -> list[tuple[str, list[str]]]:
        entries = []
        for part in filter(None, map(str.strip, re.split(r";|,(?!\d{3})", text))):
            if not (found := _FORECAST.fullmatch(part)):
                raise ValueError(f"{shown(part)} is not like {EXAMPLE}.")
            entries.append((found[1], [fish.replace(",", "") for fish in found.groups()[1:]]))
        return entries

    def to_python(self, value: dict[str, Any]) -> dict[str, Preseason]:
        return {species: Preseason(*numbers) for species, numbers in value.items()}

    def to_text(self, value: dict[str, Any]) -> str:
        return "; ".join(
            f"{species}:{estimate} ({lower}-{upper})"
            for species, (estimate, lower, upper) in sorted(value.items())
        )


@dataclass(frozen=True)
class ForecastSettings(Group):
    title = "Forecast"
    order = 27

    preseason_forecast: dict[str, Preseason] = setting(
        "Preseason forecast",
        PreseasonForecasts(),
        {},
        help=f"The fish expected past the station, with an 80% interval: {EXAMPLE}. Put a "
        "semicolon between species. Blank to start from the size of recent runs.",
        lasting=False,
    )
