"""The counting design. Defaults follow Matter and Tyers (2019)."""

from dataclasses import dataclass

from fieldforms.kinds import Choice, Real, Whole
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class TowerSettings(Group):
    title = "Tower counts"
    order = 10

    period_minutes: int = setting(
        "Counting period", Whole(1, 60), 20, unit="minutes", help="Counted once every hour."
    )
    shift_hours: int = setting(
        "Shift length", Whole(2, 12), 8, unit="hours", help="The first shift starts at midnight."
    )
    min_periods: int = setting(
        "Periods for a complete shift",
        Whole(2, 12),
        4,
        help="A shift with fewer counted periods is left out.",
    )
    max_clarity: int = setting(
        "Worst usable clarity", Whole(1, 5), 3, help="A count made in worse water is no count."
    )
    one_shift_days: str = setting(
        "Days with one complete shift",
        Choice({"expand": "Expand the shift", "missing": "Treat as a gap"}),
        "expand",
    )
    one_shift_periods: int | None = setting(
        "Periods for a day with one shift",
        Whole(2, 12),
        None,
        help="With fewer, the day is a gap. Blank is as for any shift. The 2014 plan asked for 8.",
    )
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

    @property
    def shifts_per_day(self) -> int:
        return 24 // self.shift_hours

    def contradictions(self) -> dict[str, str]:
        if 24 % self.shift_hours:
            return {"shift_hours": f"Shifts of {self.shift_hours} hours do not fill a day evenly."}
        if self.min_periods > self.shift_hours:
            return {"min_periods": f"A shift has only {self.shift_hours} periods."}
        if (self.one_shift_periods or 0) > self.shift_hours:
            return {"one_shift_periods": f"A shift has only {self.shift_hours} periods."}
        return {}
