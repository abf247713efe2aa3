"""What the mark-recapture analysis stores besides its tables."""

from dataclasses import dataclass, field

from estimation.topics.abundance.offers import Offers


@dataclass(frozen=True)
class Choice:
    """Each estimator is a key of `ESTIMATORS`."""

    recommended: str | None
    reasons: list[str]
    chosen: str | None
    by_biologist: bool
    # Why the estimator that the biologist asked for is not used.
    refusal: str | None
    usable: list[str]
    # Why the chosen estimate may be far off.
    doubts: list[str] = field(default_factory=list, kw_only=True)


@dataclass(frozen=True)
class CaptureChances:
    """Darroch's probability of capture in each stratum of one event."""

    event: str
    p: list[float | None]


@dataclass(frozen=True)
class LengthCurve:
    name: str
    lengths: list[float]
    shares: list[float]


@dataclass(frozen=True)
class Findings(Choice):
    """Of the size class that the goal counts."""

    size_class: str
    # How many fish had each special treatment.
    treated: dict[str, int]
    # By event: each stratum's code and label.
    strata: dict[str, list[tuple[str, str]]]
    capture: CaptureChances | None
    size_break: int | None
    # For size and for sex: the events that were selective.
    selective: dict[str, list[str]]
    curves: list[LengthCurve]


@dataclass
class RecaptureDetails(Offers):
    species: dict[str, Findings] = field(default_factory=dict)
