"""How survey counts are expanded. Defaults follow the 2015 Southeast plan."""

from dataclasses import dataclass

from fieldforms.kinds import Real, Whole, YesNo
from fieldforms.protocol.groups import Group, setting
from fieldforms.protocol.objectives import MonthDay
from fieldforms.protocol.season import SpeciesList


class SpeciesOrNone(SpeciesList):
    """A blank brings back the default, so an empty list is typed as `none`."""

    def clean(self, raw: object) -> list[str]:
        return [] if raw == [] or str(raw).strip().lower() == "none" else super().clean(raw)

    def to_text(self, value: list[str]) -> str:
        return super().to_text(value) or "none"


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
    published_factor_years: int | None = setting(
        "Years behind the published factor",
        Whole(2, 100),
        None,
        help="Few years widen its interval. Blank gives the normal interval of its SE.",
    )
    large_fish_species: tuple[str, ...] = setting(
        "Surveys count only large fish of",
        SpeciesOrNone(),
        ["chinook"],
        help="Species, or none. Smaller fish are then added from the lengths sampled.",
    )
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
    survey_peak_from: str | None = setting(
        "The usual peak, from",
        MonthDay(),
        None,
        help="Such as 08-10, for the first species. Blank learns it from other years' surveys.",
    )
    survey_peak_to: str | None = setting("The usual peak, to", MonthDay(), None)
    lowest_survey_rating: int = setting(
        "Lowest rating of a good survey", Whole(1, 10), 4, help="On the form's scale of 1 to 10."
    )
    lowest_percent_counted: float = setting(
        "Lowest share counted in a good survey",
        Real(0, 100),
        30,
        unit="%",
        help="Of the fish present, as the surveyors judge it.",
    )

    def contradictions(self) -> dict[str, str]:
        if self.published_factor is None and self.published_factor_se is not None:
            return {"published_factor": "There is an SE, but no published factor."}
        if (self.survey_peak_from is None) != (self.survey_peak_to is None):
            return {"survey_peak_to": "Give both ends of the usual peak, or neither."}
        return {}
