"""What turns the fish-days of repeated surveys into an escapement."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from fieldforms.kinds import Choice, Kind, Note, Real, shown
from fieldforms.protocol.groups import Group, setting

EVERYWHERE = ""
METHODS = {"trapezoid": "Trapezoid", "gaussian": "Gaussian"}


@dataclass(frozen=True)
class ByStream(Kind[dict[str, float]]):
    """A number, with exceptions by site, species or both: `11; coho:14; irish/pink:16`."""

    name = "by_stream"
    number: Real

    def clean(self, raw: object) -> float | dict[str, float]:
        if isinstance(raw, int | float):
            return self.number.clean(raw)
        pairs = raw.items() if isinstance(raw, Mapping) else self._split(Note().clean(raw))
        values: dict[str, float] = {}
        for name, value in pairs:
            key = "/".join(part.strip() for part in str(name).lower().split("/"))
            if not re.fullmatch(r"([\w-]{1,50}(/[\w-]{1,50})?)?", key):
                raise ValueError(f"{shown(name)} is not the code of a site or a species.")
            if key in values:
                raise ValueError(f"There are two values for {key or 'every site'}.")
            values[key] = self.number.clean(value)
        return values[EVERYWHERE] if list(values) == [EVERYWHERE] else values

    @staticmethod
    def _split(text: str) -> list[tuple[str, str]]:
        parts = (part.rpartition(":") for part in text.split(";") if part.strip())
        return [(name, value) for name, _, value in parts]

    def to_python(self, value: float | dict[str, float]) -> dict[str, float]:
        return value if isinstance(value, dict) else {EVERYWHERE: value}

    def to_text(self, value: float | dict[str, float]) -> str:
        return "; ".join(
            f"{key}:{self.number.to_text(each)}".removeprefix(":")
            for key, each in sorted(self.to_python(value).items())
        )


def value_for(values: Mapping[str, float] | None, site: str, species: str) -> float | None:
    """The most particular value that is given."""
    given = values or {}
    keys = (f"{site}/{species}", site, species, EVERYWHERE)
    return next((given[key] for key in keys if key in given), None)


@dataclass(frozen=True)
class AreaSettings(Group):
    title = "Area under the curve"
    order = 46

    stream_life: dict[str, float] | None = setting(
        "Stream life",
        ByStream(Real(0.5, 365)),
        None,
        unit="days",
        help="How long a fish lives in the surveyed water. Exceptions follow: 11; coho:14; east:9.",
    )
    stream_life_se: dict[str, float] | None = setting(
        "SE of the stream life", ByStream(Real(0, 365)), None, unit="days"
    )
    observer_efficiency: dict[str, float] | None = setting(
        "Observer efficiency",
        ByStream(Real(0.01, 2)),
        None,
        help="The share of the live fish that a survey sees: 0.8 is 80%. Blank gives a minimum.",
    )
    observer_efficiency_se: dict[str, float] | None = setting(
        "SE of the observer efficiency", ByStream(Real(0, 2)), None
    )
    area_method: str = setting(
        "Curve",
        Choice(METHODS),
        "trapezoid",
        help="The trapezoid stands in where a Gaussian curve does not fit or the peak was missed.",
    )

    def contradictions(self) -> dict[str, str]:
        causes = {}
        if self.stream_life_se and not self.stream_life:
            causes["stream_life"] = "There is an SE, but no stream life."
        if self.observer_efficiency_se and not self.observer_efficiency:
            causes["observer_efficiency"] = "There is an SE, but no observer efficiency."
        return causes
