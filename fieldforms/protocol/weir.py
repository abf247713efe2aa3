"""How a weir's or a video's counts are added up, and when they may stop."""

from dataclasses import dataclass

from fieldforms.kinds import Real, Whole, YesNo
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class WeirSettings(Group):
    title = "Weir and video counts"
    order = 12

    jacks_in_escapement: bool = setting(
        "Count jacks in the escapement", YesNo(), False, help="Either way, they are listed apart."
    )
    weir_stop_share: float = setting(
        "Share of the total that ends the season",
        Real(0.0001, 0.5, decimals=4),
        0.01,
        help="Counting may stop once each day's fish are under this share: 0.01 is 1%.",
    )
    weir_stop_days: int = setting("Days in a row under that share", Whole(1, 30), 3, unit="days")
