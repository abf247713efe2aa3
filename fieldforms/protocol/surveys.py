"""How survey counts are expanded. Defaults follow the 2015 Southeast plan."""

from dataclasses import dataclass

from fieldforms.kinds import Real, Whole, YesNo
from fieldforms.protocol.groups import Group, setting


@dataclass(frozen=True)
class SurveySettings(Group):
    title = "Survey expansion"
    order = 45

    published_factor: float | None = setting(
        "Published expansion factor",
        Real(0.01, 1000),
        None,
        help="For the first species. Blank computes the factor from the calibration years.",
    )
    published_factor_se: float | None = setting("SE of the published factor", Real(0, 1000), None)
    calibration_year: bool = setting(
        "Use this season as a calibration year",
        YesNo(),
        True,
        help="It needs a complete index, and a tower or mark-recapture estimate.",
        lasting=False,
    )
    factor_cv_objective: float = setting(
        "Highest acceptable CV of the factor", Real(0.01, 1), 0.2, help="0.2 is 20%."
    )
    min_calibration_years: int = setting("Fewest calibration years", Whole(1, 50), 3)

    def contradictions(self) -> dict[str, str]:
        if self.published_factor is None and self.published_factor_se is not None:
            return {"published_factor": "There is an SE, but no published factor."}
        return {}
