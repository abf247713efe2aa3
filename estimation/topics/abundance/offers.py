"""How an analysis that feeds `abundance` offers it a season's escapement."""

from dataclasses import dataclass, field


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
    minimum: bool = False
    doubtful: bool = False
    # More fish are expected.
    running: bool = False
    note: str | None = None


@dataclass
class Offers:
    """The details of an analysis that makes offers are, or extend, these."""

    abundance: list[Offer] = field(default_factory=list)


@dataclass
class Adoption:
    """The details of `abundance`."""

    adopted: dict[str, Offer] = field(default_factory=dict)
