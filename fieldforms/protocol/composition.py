"""How age, sex and length are estimated. Fecundity defaults follow the 1991 Chena River report."""

import datetime
import re
from dataclasses import dataclass

from fieldforms.kinds import Choice, Day, Kind, Note, Real, Whole
from fieldforms.protocol.groups import Group, setting


class Dates(Kind[list[datetime.date]]):
    """Typed as `2025-07-01, 2025-07-15`."""

    name = "dates"

    def clean(self, raw: object) -> list[str]:
        given = raw if isinstance(raw, list) else re.split(r"[;,\s]+", Note().clean(raw))
        return sorted({Day().clean(day) for day in given if day})

    def to_python(self, value: list[str]) -> list[datetime.date]:
        return [Day().to_python(day) for day in value]

    def to_json(self, stored: list[datetime.date]) -> list[str]:
        return [day.isoformat() for day in stored]

    def to_text(self, value: list[str]) -> str:
        return ", ".join(map(str, value))


@dataclass(frozen=True)
class CompositionSettings(Group):
    title = "Age, sex and length"
    order = 34

    composition_sample: str = setting(
        "Fish used for composition",
        Choice(
            {
                "automatic": "As the selectivity tests call for",
                "both": "All fish",
                "marking": "Marking event",
                "recovery": "Spawning grounds",
            }
        ),
        "automatic",
    )
    age_shares: str = setting(
        "Shares by age and sex",
        Choice(
            {"automatic": "Automatic", "joint": "Of all aged fish", "by_sex": "Within each sex"}
        ),
        "automatic",
        help="Automatic is within each sex for a tower's total, and of all aged fish otherwise.",
    )
    sex_correction: float | None = setting(
        "Carcass sex correction",
        Real(0.01, 5),
        None,
        help="Multiplies the first species' share of females. Blank for none.",
    )
    sex_correction_variance: float = setting("Variance of the sex correction", Real(0, 5), 0.0)
    length_class_width: int = setting("Length classes, width", Whole(5, 500), 50, unit="mm")
    composition_strata: str = setting(
        "Weight the sample by passage in",
        Choice(
            {
                "automatic": "Automatic",
                "none": "No strata of dates",
                "weeks": "Statistical weeks",
                "shares": "Equal shares of the run",
                "dates": "Periods that start on set dates",
            }
        ),
        "automatic",
        help="Automatic is statistical weeks for weir and video counts, and otherwise none.",
    )
    strata_shares: int = setting("Number of equal shares", Whole(2, 30), 4)
    strata_dates: list[datetime.date] = setting(
        "Dates on which a period starts",
        Dates(),
        [],
        help="Such as 2025-07-01, 2025-07-15. The first period starts with the counts.",
        lasting=False,
    )
    stratum_least_fish: int = setting(
        "Fewest fish in a stratum of dates",
        Whole(2, 1000),
        10,
        unit="fish",
        help="One with fewer is pooled with a neighbour.",
    )


@dataclass(frozen=True)
class FecunditySettings(Group):
    title = "Egg production"
    order = 36

    fecundity_intercept: float = setting(
        "Fecundity intercept",
        Real(-100_000, 100_000),
        -7940.0,
        unit="eggs",
        help="For the first species. The defaults are for Tanana River Chinook salmon.",
    )
    fecundity_slope: float = setting("Fecundity slope", Real(0, 1000), 20.0, unit="eggs per mm")
    fecundity_mse: float = setting("Mean square error", Real(0, 10**10), 2_365_812.0)
    fecundity_sample: int | None = setting(
        "Females in the regression",
        Whole(3, 1_000_000),
        None,
        help="With the next two, gives the prediction variance. Otherwise the MSE is used alone.",
    )
    fecundity_mean_length: float | None = setting(
        "Their mean length", Real(1, 2500), None, unit="mm"
    )
    fecundity_sum_of_squares: float | None = setting(
        "Their lengths' sum of squares", Real(1, 10**12), None, help="About the mean."
    )
    egg_class_width: int = setting("Length classes for eggs, width", Whole(1, 500), 10, unit="mm")
