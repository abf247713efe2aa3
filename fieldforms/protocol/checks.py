"""How far from usual a value may lie before it is flagged."""

from dataclasses import dataclass

from fieldforms.kinds import Real, Whole
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class CheckSettings(Group):
    title = "Data checks"
    order = 90

    spike_fish: int = setting(
        "Smallest spike",
        Whole(1, 100_000),
        15,
        unit="fish",
        help="Smaller counts are never spikes.",
    )
    spike_ratio: float = setting(
        "Spike ratio",
        Real(1, 100),
        4.0,
        help="A spike is more than this many times the largest count within three hours of it.",
    )
    length_disagreement: int = setting(
        "Length may differ between captures by", Whole(0, 1000), 75, unit="mm"
    )
    length_margin: int = setting(
        "Widen the likely lengths by",
        Whole(0, 2500),
        0,
        unit="mm",
        help="For a stock whose fish run larger or smaller than most.",
    )
