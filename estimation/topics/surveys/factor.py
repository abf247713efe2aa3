"""The expansion factor that a season uses: from the station's calibration years, or published."""

from dataclasses import dataclass, field

from estimation.engine.tables import Row
from estimation.methods.estimates import Estimate, Unavailable
from estimation.methods.season import normal_interval
from estimation.methods.trust.judgement import Doubt, Trust
from estimation.topics.fish.loading import goal_size, is_first_species
from estimation.topics.surveys.loading import counted_size
from estimation.topics.surveys.station_years import Year
from estimation.web.wording import exact_percent, plural
from fieldforms.models import Season
from fieldforms.protocol.surveys import SurveySettings
from fieldforms.protocol.tower import TowerSettings

ONE_YEAR = Doubt(Trust.UNRELIABLE, "One calibration year cannot tell how much the factor varies.")


@dataclass
class Factor:
    # The fish that it expands to: all or large.
    size_class: str
    calibration_years: list[int]
    computed: Estimate | None = None
    # The one in use, and what follows is said of it.
    used: Estimate | None = None
    method: str | None = None
    interval: tuple[float, float] | None = None
    doubts: tuple[Doubt, ...] = ()
    warnings: list[str] = field(default_factory=list)

    @property
    def cv(self) -> float | None:
        if self.used is None or self.used.se is None or not self.used.value:
            return None
        return self.used.se / self.used.value

    @property
    def warning(self) -> str | None:
        return " ".join(self.warnings) or None

    def row(self) -> Row:
        row: Row = {"method": self.method, "cv": self.cv, "warning": self.warning}
        row |= {"years": len(self.calibration_years), "size_class": self.size_class}
        if self.computed:
            row |= {"computed": self.computed.value, "computed_se": self.computed.se}
        if self.used:
            row |= {"factor": self.used.value, "se": self.used.se}
        if self.interval:
            row["lower"], row["upper"] = self.interval
        return row


def factor_of(season: Season, species: str, years: dict[int, Year]) -> Factor:
    settings = SurveySettings.of(season)
    factor = _computed(season, species, years)
    if settings.published_factor and is_first_species(season, species):
        se = settings.published_factor_se
        published = Estimate(settings.published_factor, None if se is None else se**2)
        factor = Factor(
            counted_size(season, species),
            factor.calibration_years,
            factor.computed,
            published,
            "published",
            _published_interval(published, settings.published_factor_years),
        )
    if factor.used and factor.cv is None:
        factor.warnings.append("The factor has no SE, so expanded counts have no interval.")
    elif factor.cv and factor.cv > settings.factor_cv_objective:
        factor.warnings.append(
            f"The factor's CV is {factor.cv:.1%}, over the standard of "
            f"{exact_percent(settings.factor_cv_objective)}: it should be checked every year."
        )
    return factor


def _computed(season: Season, species: str, years: dict[int, Year]) -> Factor:
    # Imported here so that pages, which need only the tables, do not load SciPy.
    from estimation.methods.expansion_factor import annual_factor, expansion_factor, factor_interval

    fit = {number: year for number, year in years.items() if year.may_calibrate}
    size_class = counted_size(season, species)
    # A factor expands to what its escapements count, whichever fish the surveyors saw.
    if any(year.size_class == "all" for year in fit.values()):
        size_class = goal_size(season, species)
    annual = {
        number: annual_factor(year.escapement, year.index)
        for number, year in fit.items()
        if year.escapement and year.index and year.size_class in (None, size_class)
    }
    factor, ratios = Factor(size_class, list(annual)), list(annual.values())
    plan = TowerSettings.of(season).variance_method == "plan"
    try:
        factor.used = factor.computed = expansion_factor(ratios, plan=plan)
    except Unavailable as why:
        factor.warnings.append(f"The index cannot be expanded. {why}")
        return factor
    factor.method = "estimated" if any(ratio.variance for ratio in ratios) else "known"
    factor.interval = _normal(factor.used) if plan else factor_interval(ratios)
    factor.doubts = (ONE_YEAR,) if len(ratios) == 1 else ()
    if len(ratios) < (least := SurveySettings.of(season).min_calibration_years):
        factor.warnings.append(
            f"The factor rests on {plural(len(ratios), 'calibration year')}; "
            f"the standard asks for {least}."
        )
    if plan and factor.interval:
        factor.warnings.append("Its variance is the plan's, which does not allow for few years.")
    return factor


def _published_interval(factor: Estimate, years: int | None) -> tuple[float, float] | None:
    from estimation.methods.expansion_factor import ratio_interval

    if years and factor.variance is not None:
        return ratio_interval(factor, years - 1)
    return _normal(factor)


def _normal(factor: Estimate) -> tuple[float, float] | None:
    interval = normal_interval(factor.value, factor.variance)
    if interval.lower is None or interval.upper is None:
        return None
    return max(interval.lower, 0), interval.upper
