"""How long gaps are modelled. The switches follow Matter and Tyers (2019), eq. 47–54."""

import datetime
from dataclasses import dataclass

from fieldforms.kinds import Choice, Day, YesNo
from fieldforms.protocol.groups import Group, setting

OFF = "none"
GAP_MODELS = {
    "pooled": "Pooled, cube root",
    "pooled_log": "Pooled, log scale",
    "correlated": "Agency's, correlated days",
    "agency": "Agency's present form",
    "plan": "2019 plan, on counts",
    OFF: "Leave long gaps empty",
}
_BLANK = "Blank to follow the gap model."


@dataclass(frozen=True)
class RunTimingSettings(Group):
    title = "Run-timing model"
    order = 26

    gap_model: str = setting(
        "Gap model",
        Choice(GAP_MODELS),
        "pooled",
        help="Fills the days that nothing else does. The Backtests page compares the forms.",
    )
    run_timing_curve: str | None = setting(
        "Curve",
        Choice(
            {
                "lognormal": "Lognormal",
                "extreme_value": "Extreme-value",
                "log_logistic": "Log-logistic",
            }
        ),
        None,
        help=_BLANK,
    )
    run_timing_scale: str | None = setting(
        "Scale",
        Choice({"counts": "Counts", "log": "log(1 + count)", "cube_root": "Cube root"}),
        None,
        help=_BLANK,
    )
    run_timing_residuals: str | None = setting(
        "Departures from the curve",
        Choice({"independent": "Independent", "correlated": "Correlated between days"}),
        None,
        help=_BLANK,
    )
    run_timing_noise: str | None = setting(
        "Size of departures",
        Choice({"yearly": "Each year's own", "pooled": "Pooled over years"}),
        None,
        help=_BLANK,
    )
    run_timing_total: str | None = setting(
        "Total of modelled days",
        Choice({"sum_of_medians": "Sum of their medians", "median_of_sum": "Median of their sum"}),
        None,
        help=_BLANK,
    )
    run_timing_partner: bool = setting(
        "Share timing with the partner station",
        YesNo(),
        False,
        help="Its peak in each year then says when this station's was.",
    )
    run_timing_day_one: datetime.date | None = setting(
        "Run day 1",
        Day(),
        None,
        help="Where the curve starts. Blank to take it from the earliest count of any year.",
        lasting=False,
    )
