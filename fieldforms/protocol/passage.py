"""How days add up to a season, whatever counted them. Defaults follow Matter and Tyers (2019)."""

from dataclasses import dataclass

from fieldforms.kinds import Choice, Real, Whole
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class PassageSettings(Group):
    title = "Daily passage"
    order = 9

    max_gap_days: int = setting(
        "Longest gap to average over",
        Whole(0, 30),
        3,
        unit="days",
        help="Filled by a moving average. The 2014 plan used 2.",
    )
    variance_method: str = setting(
        "Variance",
        Choice(
            {
                "full": "Allow for missing hours and filled days",
                "wolter_v5": "The same, with Wolter's V5 between hours",
                "plan": "The plan's equations alone",
            }
        ),
        "full",
        help="V5 is usual for 10-minute counts. The plan's interval is too narrow if any is lost.",
    )
    long_outages: str = setting(
        "Long outages",
        Choice({"sonar": "Use sonar where there is any", "run_timing": "Use the run-timing model"}),
        "sonar",
        help="The 2019 plan turns to the model past either of the next two limits.",
    )
    outage_running_days: int = setting("Lost days in a row", Whole(1, 365), 10, unit="days")
    outage_total_days: int = setting("Lost days in all", Whole(1, 365), 20, unit="days")
    end_of_run_days: int = setting(
        "Days without passage that end the season",
        Whole(1, 30),
        3,
        unit="days",
        help="Counting may stop after this many days in a row with no net upstream passage.",
    )
    precision_objective: float = setting(
        "Precision objective",
        Real(0.01, 1),
        0.15,
        help="Half the 95% interval, as a share of the total: 0.15 is ±15%.",
    )
