"""The counting design. Defaults follow Matter and Tyers (2019)."""

from dataclasses import dataclass

from fieldforms.kinds import Choice, Whole
from fieldforms.protocol.groups import Group, setting
from fieldforms.protocol.passage import PassageSettings


@dataclass(frozen=True)
class TowerSettings(PassageSettings, Group):
    """It also reads the settings of daily passage."""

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
