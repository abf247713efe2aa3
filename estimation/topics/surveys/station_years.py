"""A station's years side by side, from its seasons and from the past years typed in."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from estimation.engine.registry import Context, Output
from estimation.methods.estimates import Estimate
from estimation.methods.trust.judgement import Doubt, Trust, judge
from estimation.methods.trust.surveys import survey_doubts, unsurveyed_doubts
from estimation.topics.abundance.offers import Offer
from estimation.topics.surveys.doubts import boats_by_year, tributaries_by_year
from estimation.topics.surveys.summaries import FinishedRun, FinishedRuns, SurveyCounts, TypedYear
from fieldforms.protocol.abundance import DAILY_SOURCES

# An analysis that calls `station_years` names these in `reads` and in `across`.
SOURCES = ("survey_counts", "finished_run")
INCOMPLETE = Doubt(Trust.MINIMUM, "Not every index tributary was surveyed.")
TOO_UNSURE = Doubt(Trust.UNRELIABLE, "It was entered as too unsure to calibrate with.")


@dataclass
class Year:
    index: int | None = None
    complete: bool = False
    boat: int | None = None
    # Measured by other means than an index, and how. A minimum is no such measure.
    escapement: Estimate | None = None
    source: str | None = None
    calibrate: bool = True
    index_doubts: tuple[Doubt, ...] = ()
    # True where a tributary was surveyed once, and nothing tells when it usually peaks.
    unchecked_date: bool = False
    boat_offer: Offer | None = None
    # The escapement in full.
    run: FinishedRun | None = None

    @property
    def size_class(self) -> str | None:
        """The fish that the escapement counts. A year that was typed in does not say."""
        if self.source in DAILY_SOURCES:
            return "all"
        return self.run.size_class if self.run else None

    @property
    def may_calibrate(self) -> bool:
        return bool(self.escapement and self.index and self.calibrate and not self.index_doubts)


def station_years(context: Context) -> dict[str, dict[int, Year]]:
    """By species and year. What was typed in stands over a season's own figure."""
    years: dict[str, dict[int, Year]] = defaultdict(lambda: defaultdict(Year))
    for number, output in context.every_year("finished_run").items():
        for species, run in output.read(FinishedRuns).items():
            _set_escapement(years[species][number], run)
    seasons = context.every_year("survey_counts")
    counts = [output.read(SurveyCounts) for output in seasons.values()]
    for species in {species for each in counts for species in (*each.index, *each.miles)}:
        _add_surveys(years[species], seasons, species)
    for each in counts:
        for typed in each.past_years:
            _add_typed(years[typed.species][typed.year], typed)
    return {species: dict(sorted(own.items())) for species, own in sorted(years.items())}


def _set_escapement(year: Year, run: FinishedRun) -> None:
    year.run, year.source, year.calibrate = run, run.source, run.calibrate
    is_minimum = judge(run.doubts).trust == Trust.MINIMUM
    year.escapement = None if is_minimum else Estimate(run.estimate, run.variance)


def _add_surveys(years: dict[int, Year], seasons: Mapping[int, Output], species: str) -> None:
    for number, tributaries in tributaries_by_year(seasons, species).items():
        if index := seasons[number].read(SurveyCounts).index.get(species):
            year = years[number]
            year.index, year.complete = index.count, not index.missing
            year.index_doubts = (*survey_doubts(tributaries), *unsurveyed_doubts(index.missing))
            year.unchecked_date = any(len(t.visits) == 1 and not t.usual_peak for t in tributaries)
    for number, offer in boats_by_year(seasons, species).items():
        years[number].boat, years[number].boat_offer = round(offer.estimate), offer


def _add_typed(year: Year, typed: TypedYear) -> None:
    if typed.index_count is not None:
        year.index, year.complete = typed.index_count, typed.index_complete
        year.index_doubts = () if typed.index_complete else (INCOMPLETE,)
        year.unchecked_date = False
    if typed.escapement is not None:
        se = typed.escapement_se or 0
        source, doubts = "estimated" if se else "known", () if typed.calibrate else (TOO_UNSURE,)
        _set_escapement(year, FinishedRun(source, typed.escapement, se**2, True, doubts=doubts))
    year.calibrate &= typed.calibrate
