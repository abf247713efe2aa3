"""Index counts expanded to escapements, over all of a station's years."""

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Headline, Output
from estimation.engine.tables import Row
from estimation.methods.season import normal_interval
from estimation.methods.trust.judgement import Doubt, Trust, judge
from estimation.topics.abundance.offers import Offer, Offers
from estimation.topics.surveys.factor import Factor, factor_of
from estimation.topics.surveys.station_years import SOURCES, Year, station_years
from estimation.topics.surveys.tables import FACTOR, SERIES

__all__ = ["ANALYSIS", "FACTOR", "SERIES", "compute"]

NO_FISH = Doubt(Trust.MINIMUM, "The surveys saw no fish, but a survey sees only part of a run.")
UNCHECKED_DATE = (
    "The survey is taken to be at the peak: no usual peak is set, or known from other years."
)
PRIORITIES = {"survey": 30, "boat_survey": 20}


def compute(context: Context) -> Output:
    factors: list[Row] = []
    series: list[Row] = []
    offers: list[Offer] = []
    for species, years in station_years(context).items():
        factor = None
        if any(year.index is not None for year in years.values()):
            factor = factor_of(context.season, species, years)
            factors.append({"species": species, **factor.row()})
        elif all(year.boat is None for year in years.values()):
            continue
        for number, year in years.items():
            expanded = _expanded(species, year, factor) if factor else None
            calibration = factor is not None and number in factor.calibration_years
            series.append(
                {"species": species, "year": number, "calibration": calibration}
                | _index_columns(year, expanded)
                | _preferred_columns(_preferred(species, year, expanded))
            )
            if number == context.season.year:
                offers += filter(None, (expanded, year.boat_offer))
    return Output(
        {FACTOR.name: factors, SERIES.name: series},
        as_details(Offers(offers)),
        [_headline(offer) for offer in offers if not offer.withheld],
    )


def _expanded(species: str, year: Year, factor: Factor) -> Offer | None:
    from estimation.methods.expansion_factor import expand

    if year.index is None or factor.used is None:
        return None
    run, lower, upper = expand(year.index, factor.used), None, None
    if factor.interval and year.index:
        lower, upper = (year.index * bound for bound in factor.interval)
        # No fewer came than were seen.
        lower = max(lower, min(year.index, run.value))
    doubts = year.index_doubts + factor.doubts
    if year.index == 0:
        doubts += (NO_FISH,)
    notes = [factor.warning, UNCHECKED_DATE if year.unchecked_date and not doubts else None]
    basis = "Expanded survey count" + (" of large fish" if factor.size_class == "large" else "")
    return Offer(
        species=species,
        source="survey",
        size_class=factor.size_class,
        estimate=run.value,
        variance=run.variance,
        lower=lower,
        upper=upper,
        basis=basis if year.complete else f"{basis}, incomplete",
        note=" ".join(filter(None, notes)) or None,
        minimum=any(doubt.trust == Trust.MINIMUM for doubt in doubts),
        doubts=doubts,
        withheld=judge(year.index_doubts).trust == Trust.UNRELIABLE,
    )


def _index_columns(year: Year, expanded: Offer | None) -> Row:
    row: Row = {"index_count": year.index}
    if year.index is not None:
        judgement = judge(year.index_doubts)
        row["index_complete"] = year.complete
        row |= {"index_trust": judgement.trust, "index_reason": judgement.reason}
    if expanded and not expanded.withheld:
        se = normal_interval(expanded.estimate, expanded.variance).se
        row |= {"expanded": expanded.estimate, "expanded_se": se}
        if se is not None and expanded.estimate:
            row["expanded_cv"] = se / expanded.estimate
    if measured := year.escapement:
        row |= {"measured": measured.value, "measured_se": measured.se}
        if year.index is not None and year.complete and measured.value > 0:
            row["share_seen"] = year.index / measured.value
            row["annual_factor"] = measured.value / year.index if year.index else None
    return row


def _preferred(species: str, year: Year, expanded: Offer | None) -> Offer | None:
    """A sound estimate comes before a marked one, and the highest minimum before the others."""
    offers = [offer for offer in (expanded, year.boat_offer) if offer]
    if run := year.run:
        measured = Offer(
            species,
            run.source,
            year.size_class or "",
            run.estimate,
            run.variance,
            basis="",
            lower=run.lower,
            upper=run.upper,
            doubts=run.doubts,
        )
        # An escapement that was left out of the calibration gives way to a sound index.
        gives_way = expanded and not (year.index_doubts or year.calibrate or run.chosen)
        offers.insert(1 if gives_way else 0, measured)

    def rank(offer: Offer) -> tuple[bool, int, float]:
        trust = offer.judgement.trust
        lowness = -offer.estimate if trust == Trust.MINIMUM else 0
        return offer.withheld, list(Trust).index(trust), lowness

    return min(offers, key=rank, default=None)


def _preferred_columns(offer: Offer | None) -> Row:
    if offer is None:
        return {}
    judgement = offer.judgement
    row: Row = {"trust": judgement.trust, "trust_reason": judgement.reason}
    if offer.withheld:
        return row
    interval = normal_interval(offer.estimate, offer.variance)
    lower = interval.lower if offer.lower is None else offer.lower
    return row | {
        "estimate": offer.estimate,
        "se": interval.se,
        "lower": None if lower is None else max(lower, 0),
        "upper": interval.upper if offer.upper is None else offer.upper,
        "source": offer.source,
        "size_class": offer.size_class or None,
        "minimum": any(doubt.trust == Trust.MINIMUM for doubt in offer.every_doubt),
    }


def _headline(offer: Offer) -> Headline:
    return Headline(
        offer.species,
        offer.estimate,
        offer.basis,
        offer.lower,
        offer.upper,
        offer.minimum,
        priority=PRIORITIES[offer.source],
        large=offer.size_class == "large",
        trust=offer.judgement.trust.value,
        reason=offer.judgement.reason or "",
    )


ANALYSIS = Analysis(
    "surveys",
    compute,
    (FACTOR, SERIES),
    reads=SOURCES,
    across=SOURCES,
    feeds=("abundance",),
    order=60,
    version=3,
)
