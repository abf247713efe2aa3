"""What a season sets out to achieve, and when its fieldwork starts or stops."""

import datetime
from dataclasses import dataclass

from fieldforms.kinds import Real, StoredAsText, Whole, YesNo, shown
from fieldforms.protocol.groups import Group, setting


class MonthDay(StoredAsText):
    """A day of any year, such as `07-05`."""

    name = "month_day"

    def clean(self, raw: object) -> str:
        try:
            day = datetime.datetime.strptime(f"2001-{str(raw).strip()}", "%Y-%m-%d")
        except ValueError:
            raise ValueError(f"{shown(raw)} is not a month and day such as 07-05.") from None
        return f"{day:%m-%d}"


@dataclass(frozen=True)
class ObjectiveSettings(Group):
    """Defaults follow the Chena plans, and the Unuk plan for tags and the set net."""

    title = "Sample and precision objectives"
    order = 50

    composition_precision: float = setting(
        "Age and sex proportions, within",
        Real(0.01, 0.5),
        0.06,
        help="0.06 is 6 percentage points.",
    )
    composition_confidence: float = setting(
        "Confidence in those proportions", Real(0.5, 0.999), 0.95
    )
    unreadable_scales: float = setting("Share of scales that cannot be read", Real(0, 0.9), 0.15)
    sampling_pace: float = setting(
        "Sampling keeps pace at",
        Real(0.1, 1),
        0.75,
        help="The share of the fish due for a week's passage, where samples are weighted by dates.",
    )
    expected_run: int | None = setting(
        "Expected run",
        Whole(10, 100_000_000),
        None,
        unit="fish",
        help="Of the first species. It sets the numbers of fish to mark and to examine.",
    )
    finite_population: bool = setting(
        "Reduce the scale sample for a small run",
        YesNo(),
        False,
        help="The finite-population correction, which needs the expected run.",
    )
    recapture_precision: float = setting(
        "Mark-recapture precision objective",
        Real(0.01, 0.9),
        0.25,
        help="At 95%, as a share of the run: 0.25 is ±25%.",
    )
    planned_marks: int | None = setting(
        "Fish that can be marked",
        Whole(1, 100_000_000),
        None,
        unit="fish",
        help="Blank plans for equal numbers marked and examined.",
    )
    theta_cv_objective: float = setting(
        "Highest acceptable CV of 1/θ", Real(0.01, 1), 0.1, help="For a brood's coded wire tags."
    )
    net_stop_share: float = setting(
        "Netting may stop below", Real(0, 0.5), 0.01, help="A day's share of the cumulative catch."
    )
    net_stop_days: int = setting("Days in a row below that share", Whole(1, 30), 3, unit="days")
    net_last_day: str = setting(
        "Netting ends on",
        MonthDay(),
        "08-04",
        help="Month-day, whatever the catch. It does not apply to netting that starts later.",
    )

    def contradictions(self) -> dict[str, str]:
        if self.finite_population and self.expected_run is None:
            return {"expected_run": "The finite-population correction needs the expected run."}
        if self.planned_marks and self.expected_run and self.planned_marks >= self.expected_run:
            return {"planned_marks": "That is as many as the whole expected run."}
        return {}


@dataclass(frozen=True)
class FallbackSettings(Group):
    """Defaults follow the 2014 Chena plan."""

    title = "When a tower calls for mark-recapture"
    order = 51

    fallback_from: str = setting("Peak of the run, from", MonthDay(), "07-05", help="Month-day.")
    fallback_to: str = setting("Peak of the run, to", MonthDay(), "07-25", help="Month-day.")
    fallback_missed_days: int = setting(
        "Peak days without tower counts", Whole(1, 366), 10, unit="days"
    )
    fallback_large_run: int = setting(
        "An unusually large run, over", Whole(1, 100_000_000), 13_000, unit="fish"
    )
    fallback_years_without: int = setting(
        "Years in a row without an estimate", Whole(1, 20), 2, unit="years"
    )
    fallback_parent_age: int = setting("Dominant age of the return", Whole(1, 10), 5, unit="years")
