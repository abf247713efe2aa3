"""Index counts expanded to escapements, over all of a station's years."""

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.estimates import Estimate, Unavailable
from estimation.methods.season import normal_interval
from estimation.topics.abundance.offers import Offer, Offers
from estimation.topics.fish.loading import goal_size
from estimation.topics.surveys.station_years import SOURCES, Year, station_years
from estimation.web.wording import exact_percent
from fieldforms.protocol.season import SeasonSettings
from fieldforms.protocol.surveys import SurveySettings

FACTOR = Table(
    "expansion-factor",
    "Expansion factor",
    "A row per species: the factor that turns an index count into an escapement.",
    (
        SPECIES,
        Column("method", "text", "Method", "known, estimated or published; empty with no factor."),
        Column("factor", "number", "Factor", "The one in use."),
        Column("se", "number", "SE", "For predicting a year's factor."),
        Column("cv", "number", "CV", "The SE as a share of the factor."),
        Column("years", "integer", "Calibration years", "With a complete index and an escapement."),
        Column("computed", "number", "Computed factor", "From the calibration years."),
        Column("computed_se", "number", "Its SE", "For predicting a year's factor."),
        Column("warning", "text", "Warning", "Why the factor is missing or falls short."),
    ),
)
SERIES = Table(
    "survey-series",
    "Escapement by year",
    "A row per species and year: the index, its expansion, and the preferred estimate.",
    (
        SPECIES,
        Column("year", "integer", "Year", "The year of the run.", filter=True),
        Column("index_count", "integer", "Index", "The sum of the peak counts.", "fish"),
        Column("index_complete", "boolean", "Complete", "Every index tributary was surveyed."),
        Column("expanded", "number", "Expanded", "The index times the factor.", "fish"),
        Column("expanded_se", "number", "SE", "Of the expanded count.", "fish"),
        Column("expanded_cv", "number", "CV", "Of the expanded count."),
        Column("measured", "number", "Measured", "By weir, tower or mark-recapture.", "fish"),
        Column("measured_se", "number", "SE", "Of the measured escapement.", "fish"),
        Column("annual_factor", "number", "Factor", "Measured escapement over the index."),
        Column("share_seen", "number", "Share seen", "The index over measured escapement."),
        Column("calibration", "boolean", "Calibration", "The year enters the computed factor."),
        Column("estimate", "number", "Preferred", "The year's preferred estimate.", "fish"),
        Column("se", "number", "SE", "Of the preferred estimate.", "fish"),
        Column(
            "source",
            "text",
            "Source",
            "tower, mark_recapture, known, estimated, survey (expanded) or boat_survey.",
        ),
        Column("minimum", "boolean", "Minimum", "From a boat survey or an incomplete index."),
    ),
)


def compute(context: Context) -> Output:
    settings, first = (
        SurveySettings.of(context.season),
        SeasonSettings.of(context.season).species[0],
    )
    factors: list[Row] = []
    series: list[Row] = []
    for species, years in station_years(context).items():
        indexed = any(year.index is not None for year in years.values())
        factor = None
        if indexed:
            factor, row = _factor(years, settings, may_adopt=species == first)
            factors.append({"species": species, **row})
        if indexed or any(year.boat is not None for year in years.values()):
            series += [
                {"species": species, "year": number, **_year_row(year, factor)}
                for number, year in years.items()
            ]
    warnings = {row["species"]: row["warning"] for row in factors}
    offers = [
        _offer(row, goal_size(context.season, row["species"]), warnings[row["species"]])
        for row in series
        if row["year"] == context.season.year and row.get("expanded") is not None
    ]
    return Output(
        {FACTOR.name: factors, SERIES.name: series},
        as_details(Offers(offers)),
        [
            Headline(o.species, o.estimate, o.basis, o.lower, o.upper, o.minimum, priority=30)
            for o in offers
        ],
    )


def _calibrates(year: Year) -> bool:
    return bool(year.escapement and year.index and year.complete and year.calibrate)


def _factor(
    years: dict[int, Year], settings: SurveySettings, *, may_adopt: bool
) -> tuple[Estimate | None, Row]:
    from estimation.methods.expansion_factor import annual_factor, expansion_factor

    annual = [
        annual_factor(year.escapement, year.index)
        for year in years.values()
        if year.escapement and year.index and _calibrates(year)
    ]
    row: Row = {"years": len(annual)}
    factor, warnings = None, []
    try:
        factor = expansion_factor(annual)
    except Unavailable as why:
        warnings.append(f"The index cannot be expanded. {why}")
    else:
        row |= {"computed": factor.value, "computed_se": factor.se}
        row["method"] = "estimated" if any(year.variance for year in annual) else "known"
        if len(annual) < settings.min_calibration_years:
            warnings.append(
                f"The factor rests on {len(annual)} calibration year{'s' * (len(annual) > 1)}; "
                f"the standard asks for {settings.min_calibration_years}."
            )
    if may_adopt and settings.published_factor:
        se = settings.published_factor_se
        factor, warnings = Estimate(settings.published_factor, None if se is None else se**2), []
        row["method"] = "published"
    if factor:
        cv = factor.se / factor.value if factor.se is not None and factor.value else None
        row |= {"factor": factor.value, "se": factor.se, "cv": cv}
        if cv is None:
            warnings.append("The factor has no SE, so expanded counts have no interval.")
        elif cv > settings.factor_cv_objective:
            warnings.append(
                f"The factor's CV is {cv:.1%}, over the standard of "
                f"{exact_percent(settings.factor_cv_objective)}: it should be checked every year."
            )
    return factor, row | {"warning": " ".join(warnings) or None}


def _year_row(year: Year, factor: Estimate | None) -> Row:
    from estimation.methods.expansion_factor import expand

    row: Row = {"index_count": year.index, "calibration": _calibrates(year)}
    expanded, measured = None, year.escapement
    if year.index is not None:
        row["index_complete"] = year.complete
        if factor:
            expanded = expand(year.index, factor)
            row |= {"expanded": expanded.value, "expanded_se": expanded.se}
            if expanded.se is not None and expanded.value:
                row["expanded_cv"] = expanded.se / expanded.value
    if measured:
        row |= {"measured": measured.value, "measured_se": measured.se}
        if year.index is not None and year.complete and measured.value > 0:
            row["share_seen"] = year.index / measured.value
            row["annual_factor"] = measured.value / year.index if year.index else None
    # An escapement too unsure to calibrate with gives way to a complete, expanded index.
    if measured and (year.calibrate or not (expanded and year.complete)):
        preferred, source, minimum = measured, year.source, False
    elif expanded:
        preferred, source, minimum = expanded, "survey", not year.complete
    elif year.boat is not None:
        preferred, source, minimum = Estimate(year.boat), "boat_survey", True
    else:
        return row
    return row | {
        "estimate": preferred.value,
        "se": preferred.se,
        "source": source,
        "minimum": minimum,
    }


def _offer(row: Row, size_class: str, note: str | None) -> Offer:
    variance = None if row["expanded_se"] is None else row["expanded_se"] ** 2
    interval = normal_interval(row["expanded"], variance)
    return Offer(
        species=row["species"],
        source="survey",
        size_class=size_class,
        note=note,
        estimate=row["expanded"],
        variance=variance,
        lower=None if interval.lower is None else max(interval.lower, 0),
        upper=interval.upper,
        basis="Expanded survey count" + ("" if row["index_complete"] else ", incomplete"),
        minimum=not row["index_complete"],
    )


ANALYSIS = Analysis(
    "surveys",
    compute,
    (FACTOR, SERIES),
    reads=SOURCES,
    across=SOURCES,
    feeds=("abundance",),
    order=60,
    version=2,
)
