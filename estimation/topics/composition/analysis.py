"""The run by age, sex and length, and its eggs, scaled to whichever abundance is adopted."""

from collections.abc import Iterable

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.engine.tables import Row, Table
from estimation.methods.captures import Capture
from estimation.methods.eggs import Fecundity
from estimation.methods.estimates import Estimate
from estimation.methods.season import normal_interval
from estimation.methods.weighting import sampled_fish
from estimation.topics.abundance.offers import Adoption
from estimation.topics.composition import rows, tables
from estimation.topics.composition.sample import EVERY_EVENT, Sample, sample_of
from estimation.topics.composition.tables import CompositionDetails, SampleFacts
from estimation.topics.fish.loading import goal_size, is_first_species, load_catch, size_classifier
from estimation.topics.fish.marks import mark_cells
from fieldforms.models import Season
from fieldforms.protocol.abundance import DAILY_SOURCES, RecaptureSettings
from fieldforms.protocol.composition import CompositionSettings, FecunditySettings

TABLES = (
    tables.AGE_SEX,
    tables.BROOD_YEARS,
    tables.LENGTH_AT_AGE,
    tables.LENGTH_CLASSES,
    tables.SIZES,
    tables.BY_SITE,
    tables.POOLING,
    tables.EGGS,
    tables.DATE_STRATA,
    tables.BY_DATES,
)


def compute(context: Context) -> Output:
    if "fish" not in context.season.input_revisions:
        return Output()
    catch = load_catch(context.season)
    stored: dict[str, list[Row]] = {table.name: [] for table in TABLES}
    details = {}
    for species, captures in catch.captures.items():
        sample = sample_of(context, species, captures)
        found = _run_tables(context, species, sample) | _site_tables(context, species, captures)
        own = {t: [row | {"species": species} for row in each] for t, each in found.items()}
        adopted = context.earlier["abundance"].read(Adoption).adopted.get(species)
        mark = mark_cells(adopted.judgement) if adopted and sample.whole.abundance else {}
        for table, each in own.items():
            stored[table.name] += [row | mark for row in each] if "trust" in table.names else each
        if others := catch.other_lengths[species]:
            sample.notes.append(f"Lengths left out as not of the season's type: {others:,}.")
        details[species] = _details(sample, own[tables.AGE_SEX])
    return Output(stored, as_details(CompositionDetails(details)))


def _run_tables(context: Context, species: str, sample: Sample) -> dict[Table, Iterable[Row]]:
    season, whole = context.season, sample.whole
    settings, first = CompositionSettings.of(season), is_first_species(season, species)
    correction = _correction(settings, sample) if first else None
    sexes = rows.sexes_of(whole, correction)
    adopted = context.earlier["abundance"].read(Adoption).adopted.get(species)
    at_tower = (
        settings.age_shares == "automatic"
        and adopted is not None
        and adopted.source in DAILY_SOURCES
    )
    asked = bool(correction) or at_tower or settings.age_shares == "by_sex"
    within_sex = asked and not sample.weighted
    groups = rows.age_and_sex(whole, sexes, within_sex=within_sex)
    if within_sex:
        ages = rows.across_sexes(whole, sexes, lambda fish: fish.age)
        groups = {key: group for key, group in groups.items() if key[0] != "all"}
        groups |= {("all", age): group for age, group in ages.items()}
        broods = rows.across_sexes(whole, sexes, rows.years_old)
        sample.notes.append("Ages are estimated within each sex, then scaled by that sex's share.")
    else:
        broods = whole.shares(rows.years_old)
    age_sex = list(rows.age_sex_rows(groups, "all", season.year))
    for size, each in sample.classes.items():
        in_class = rows.age_and_sex(each, rows.sexes_of(each, None), within_sex=False)
        age_sex += rows.age_sex_rows(in_class, size, season.year)
    females = sexes["female"].share.abundance if "female" in sexes else None
    width = FecunditySettings.of(season).egg_class_width
    return {
        tables.AGE_SEX: age_sex,
        tables.BROOD_YEARS: rows.brood_rows(broods, season.year),
        tables.LENGTH_AT_AGE: rows.length_at_age_rows(whole.fish, whole),
        tables.LENGTH_CLASSES: rows.length_class_rows(
            whole, settings.length_class_width, sexes if correction else None
        ),
        tables.SIZES: rows.size_rows(sample, size_classifier(season)),
        tables.EGGS: rows.egg_rows(whole, females, _fecundity(season), width) if first else (),
        tables.DATE_STRATA: rows.stratum_rows(sample.dates),
        tables.BY_DATES: rows.by_stratum_rows(sample.dates, settings.stratum_least_fish),
    }


def _correction(settings: CompositionSettings, sample: Sample) -> Estimate | None:
    if settings.sex_correction is None:
        return None
    if sample.weighted:
        sample.notes.append("The carcass sex correction is not applied to a weighted sample.")
        return None
    if any(fish.event == "marking" for fish in sample.whole.fish):
        sample.notes.append(
            "The carcass sex correction is not applied, since the sample includes live fish from "
            "the marking event."
        )
        return None
    sample.notes.append(
        f"The share of females is multiplied by {settings.sex_correction:g}, to correct for the "
        "bias of carcass samples."
    )
    return Estimate(settings.sex_correction, settings.sex_correction_variance)


def _fecundity(season: Season) -> Fecundity:
    settings = FecunditySettings.of(season)
    return Fecundity(
        settings.fecundity_intercept,
        settings.fecundity_slope,
        settings.fecundity_mse,
        settings.fecundity_sample,
        settings.fecundity_mean_length,
        settings.fecundity_sum_of_squares,
    )


def _site_tables(
    context: Context, species: str, captures: list[Capture]
) -> dict[Table, Iterable[Row]]:
    size, size_class = goal_size(context.season, species), size_classifier(context.season)
    # A fish caught at the net and again upstream belongs to the sample of each site.
    caught = [*sampled_fish(captures, EVERY_EVENT[:1]), *sampled_fish(captures, EVERY_EVENT[1:])]
    fish = [each for each in caught if size in ("all", size_class(each))]
    alpha = RecaptureSettings.of(context.season).test_alpha
    grounds = {each.site for each in fish if each.event != "marking"}
    apart = [each for each in fish if each.event != "marking" or each.site not in grounds]
    return {
        tables.BY_SITE: [row | {"size_class": size} for row in rows.site_rows(apart)],
        tables.POOLING: [row | {"size_class": size} for row in rows.pooling_rows(fish, alpha)],
    }


def _details(sample: Sample, age_sex: list[Row]) -> SampleFacts:
    fish, notes = sample.whole.fish, sample.notes
    aged, sexed = sum(bool(each.age) for each in fish), sum(bool(each.sex) for each in fish)
    if not aged:
        notes.append("No fish has been aged yet. Unaged fish still count for sex and length.")
    elif bare := [name for name, own in sample.whole.strata.items() if not any(f.age for f in own)]:
        notes.append(f"The totals by age leave out strata with no aged fish: {', '.join(bare)}.")
    if any(each.age and each.age.isdigit() for each in fish):
        notes.append("Ages are total ages in years, since some fish have no European age.")
    if len(fish) == 1:
        notes.append("One fish gives no standard errors.")

    def widest(summed_over: str) -> float | None:
        """The largest half-width of a 95% interval among the shares by age, or by sex."""
        own = (row for row in age_sex if row["size_class"] == row[summed_over] == "all")
        largest = max((r["proportion_se"] for r in own if r["proportion_se"]), default=None)
        return largest and normal_interval(0, largest**2).upper

    return SampleFacts(
        sampled=len(fish),
        aged=aged,
        sexed=sexed,
        measured=sum(bool(each.length) for each in fish),
        age_precision=widest("sex"),
        sex_precision=widest("age"),
        scaled=sample.whole.abundance is not None,
        notes=notes,
    )


ANALYSIS = Analysis(
    "composition",
    compute,
    TABLES,
    inputs=("fish",),
    reads=("abundance", "daily", "mark_recapture"),
    version=3,
)
