"""Mid-eye-to-fork lengths, in mm, outside which an adult is more likely a slip of the pen.

The bounds are generous screening limits for Alaskan stocks, and enter no estimate.
"""

from typing import NamedTuple


class LikelyLengths(NamedTuple):
    any_age: tuple[int, int]
    shortest_female: int
    by_ocean_age: dict[int, tuple[int, int]]


LIKELY_LENGTHS = {
    "chinook": LikelyLengths(
        (250, 1250),
        520,
        {1: (250, 530), 2: (400, 780), 3: (520, 1000), 4: (620, 1150), 5: (700, 1250)},
    ),
    "sockeye": LikelyLengths((250, 720), 380, {1: (250, 450), 2: (380, 630), 3: (440, 700)}),
    "coho": LikelyLengths((220, 800), 380, {0: (220, 450), 1: (380, 800)}),
    "pink": LikelyLengths((300, 650), 320, {}),
    "chum": LikelyLengths((400, 800), 400, {}),
    "steelhead": LikelyLengths((350, 1100), 400, {}),
}
# Roughly how long the same fish measures in each length type.
RELATIVE_LENGTH = {"mef": 1.0, "fork": 1.1, "meh": 0.9, "poh": 0.87}
