"""The one judgement of a total, from the doubts about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Trust(StrEnum):
    """Best first."""

    # The interval holds the truth as often as it claims.
    SOUND = "sound"
    # The same, for a run that is still under way.
    SO_FAR = "so_far"
    # At least this many fish came, and perhaps many more.
    MINIMUM = "minimum"
    # It may be far off, either way.
    UNRELIABLE = "unreliable"

    @property
    def marked(self) -> bool:
        """A marked total is never compared, calibrated with or learned from as if it were whole."""
        return self in (Trust.MINIMUM, Trust.UNRELIABLE)


@dataclass(frozen=True)
class Doubt:
    # MINIMUM or UNRELIABLE.
    trust: Trust
    # A sentence for a manager.
    reason: str


@dataclass(frozen=True)
class Judgement:
    trust: Trust = Trust.SOUND
    reasons: tuple[str, ...] = ()

    @property
    def reason(self) -> str | None:
        return " ".join(self.reasons) or None


def judge(doubts: Iterable[Doubt], *, running: bool = False) -> Judgement:
    """The gravest doubt decides. Every reason is given, the gravest first."""
    gravest_first = sorted(doubts, key=lambda doubt: -list(Trust).index(doubt.trust))
    if not gravest_first:
        return Judgement(Trust.SO_FAR if running else Trust.SOUND)
    reasons = dict.fromkeys(doubt.reason for doubt in gravest_first)
    return Judgement(gravest_first[0].trust, tuple(reasons))
