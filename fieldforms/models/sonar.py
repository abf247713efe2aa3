"""Sonar: hand counts (Matter and Tyers 2019, appendix A2), recordings, and days ruled out."""

import re
from collections.abc import Iterable

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.kinds import AtSite, Clock, Day, Note, Real, Text, YesNo, shown
from fieldforms.models.counts import HOUR, MINUTES_HELP, MINUTES_WATCHED, NET_TALLY, TALLY
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind
from fieldforms.roles import Need

LONGEST_TARGET = 5000
NO_TARGETS = "none"
# A recording this many times a block's length would overstate the block, and enters none.
OVERRUN = 1.25
# A length in mm, or None if it was not measured, and 1 for upstream or -1 for downstream.
Target = tuple[float | None, int]


def write_targets(targets: Iterable[Target]) -> str:
    spelled = (
        ("-" if direction < 0 else "") + ("?" if length is None else f"{round(length, 1):g}")
        for length, direction in targets
    )
    return " ".join(spelled) or NO_TARGETS


def read_targets(text: str) -> list[Target]:
    targets: list[Target] = []
    for word in [] if text.lower() in (NO_TARGETS, "0") else re.findall(r"[^\s,;]+", text):
        found = re.fullmatch(r"([+-]?)(\?|\d+\.?\d*)", word, re.ASCII)
        length = float(found[2]) if found and found[2] != "?" else None
        if not found or (length is not None and not 1 <= length <= LONGEST_TARGET):
            raise ValueError(f"{shown(word)} is not a length of 1 to {LONGEST_TARGET:,} mm.")
        targets.append((length, -1 if found[1] == "-" else 1))
    return targets


class Targets(Note):
    """A recording's fish, as `649 712 -508 ?`. One value, which a new review replaces."""

    def clean(self, raw: object) -> str:
        return write_targets(read_targets(super().clean(raw)))


def _passage(values: Values, season: Season) -> int | None:
    if values["up"] is None and values["down"] is None:
        return None
    return int((values["up"] or 0) - (values["down"] or 0))


@field_form(
    "sonar_count",
    "Sonar hand count",
    slot=("site", "date", "hour"),
    derived=(Derived("passage", "Net passage", NET_TALLY, _passage, "fish"),),
)
class SonarCount(Record):
    """One bank's top-of-the-hour recording, counted by eye."""

    site = required("Bank", AtSite(SiteKind.SONAR_BANK), carry=True)
    date = required("Date", Day(), carry=True)
    hour = required("Hour", HOUR, help="The hour at the station in which the recording starts.")
    up = optional("Up", TALLY, unit="fish", help="Upstream, at or over the inseason threshold.")
    down = optional("Down", TALLY, unit="fish", help="Downstream, at or over the threshold.")
    small_up = optional("Small, up", TALLY, unit="fish", help="Salmon under the threshold.")
    small_down = optional("Small, down", TALLY, unit="fish", help="Salmon under the threshold.")
    missed = defaulted(
        "Could not count", YesNo(), False, help="No usable recording; any numbers are left out."
    )
    minutes_watched = optional(
        "Minutes watched", MINUTES_WATCHED, unit="minutes", help=MINUTES_HELP
    )
    observer = optional("Observer", Text(), carry=True)
    comment = optional("Comment", Note())


@field_form("sonar_recording", "Sonar recording", on_tablet=False)
class SonarRecording(Record):
    """One bank's recording, with every target that was marked in it."""

    site = required("Bank", AtSite(SiteKind.SONAR_BANK), carry=True)
    date = required("Date", Day(), carry=True)
    time = optional("Start", Clock(), help="Without it, the recording covers no block.")
    first_mark = optional(
        "First target at", Clock(), help="Places the targets of a recording that has no start."
    )
    minutes = optional("Duration", Real(0, 1440), unit="minutes")
    targets = required(
        "Targets",
        Targets(100_000),
        unit="mm",
        help="Lengths, such as 649 712 -508. Minus is downstream, ? unmeasured, and none a zero.",
    )
    file = optional("File", Text(255))
    comment = optional("Comment", Note())


@field_form("sonar_exclusion", "Sonar exclusion", need=Need.MANAGE, on_tablet=False)
class SonarExclusion(Record):
    """Days on which a biologist does not trust the sonar."""

    first_day = required("First day", Day())
    last_day = required("Last day", Day())
    reason = required("Reason", Note())

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        if values["last_day"] < values["first_day"]:
            return {"last_day": "The last day is before the first."}
        return {}
