"""Where a station finds its past."""

from dataclasses import dataclass

from fieldforms.kinds import Text
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class HistorySettings(Group):
    title = "History"
    order = 25

    length_river: str | None = setting(
        "River in the length samples",
        Text(),
        None,
        help="As imported length files name it. Blank for the station's code or name. "
        "Another river's lengths can be chosen only by a biologist who already has them.",
    )
