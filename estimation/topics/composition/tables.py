"""What the composition analysis stores."""

from dataclasses import dataclass, field

from estimation.engine.tables import SIZE_CLASS, SPECIES, TRUST, TRUST_REASON, Column, Table

_SEX = Column("sex", "text", "Sex", "female, male, or all for every fish.", filter=True)
_AGE = Column(
    "age", "text", "Age", "European notation, total years, or all for every fish.", filter=True
)
_BROOD = (
    Column("total_age", "integer", "Total age", "Freshwater and ocean winters, plus one.", "years"),
    Column("brood_year", "integer", "Brood year", "The season's year less the total age."),
)
_FISH = Column("fish", "integer", "Fish", "Sampled fish in this group.", "fish")
_SHARE = (
    _FISH,
    Column("sample", "integer", "Sample", "Sampled fish that could be classified.", "fish"),
    Column("proportion", "number", "Proportion", "The group's estimated share."),
    Column("proportion_se", "number", "Proportion SE", "Empty if it rests on one fish."),
)
_ABUNDANCE = (
    Column("abundance", "number", "Abundance", "Empty if the season has no estimate.", "fish"),
    Column("abundance_se", "number", "Abundance SE", "Its standard error.", "fish"),
)
_LENGTHS = (
    Column("length_from", "integer", "From", "The shortest length in the class.", "mm"),
    Column("length_to", "integer", "To", "The longest length in the class.", "mm"),
)

AGE_SEX = Table(
    "age-sex",
    "Age and sex",
    "A row per species, size class, sex and age: its share of the size class, and its abundance.",
    (SPECIES, SIZE_CLASS, _SEX, _AGE, *_BROOD, *_SHARE, *_ABUNDANCE, TRUST, TRUST_REASON),
)
BROOD_YEARS = Table(
    "brood-years",
    "Brood years",
    "A row per species and brood year.",
    (SPECIES, *_BROOD, *_SHARE, *_ABUNDANCE, TRUST, TRUST_REASON),
)
LENGTH_AT_AGE = Table(
    "length-at-age",
    "Length at age",
    "A row per species, sex and age, from the fish measured in the season's own way.",
    (
        SPECIES,
        _SEX,
        _AGE,
        _FISH,
        Column(
            "mean", "number", "Mean", "Weighted by passage, if there are strata of dates.", "mm"
        ),
        Column("se", "number", "SE", "The mean's standard error. Empty for one fish.", "mm"),
        Column("shortest", "integer", "Shortest", "The least length.", "mm"),
        Column("longest", "integer", "Longest", "The greatest length.", "mm"),
    ),
)
LENGTH_CLASSES = Table(
    "length-classes",
    "Length classes",
    "A row per species, sex and length class that has fish.",
    (SPECIES, _SEX, *_LENGTHS, *_SHARE, *_ABUNDANCE, TRUST, TRUST_REASON),
)
SIZES = Table(
    "size-classes",
    "Size classes",
    "A row per species and size class.",
    (
        SPECIES,
        SIZE_CLASS,
        _FISH,
        _SHARE[2],
        *_ABUNDANCE,
        Column("method", "text", "Method", "adopted, share, ratio, mark_recapture or sum."),
        TRUST,
        TRUST_REASON,
    ),
)
BY_SITE = Table(
    "age-by-site",
    "Age by site",
    "A row per species, site and age, unweighted.",
    (SPECIES, SIZE_CLASS, Column("site", "text", "Site", "Its code.", filter=True), _AGE, *_SHARE),
)
POOLING = Table(
    "pooling-tests",
    "Tests for pooling sites",
    "A row per species and test of whether spawning-ground sites have the same composition.",
    (
        SPECIES,
        SIZE_CLASS,
        Column("subject", "text", "Subject", "age or sex."),
        Column("statistic", "number", "χ²", "Pearson's statistic."),
        Column("df", "integer", "df", "Degrees of freedom."),
        Column("p", "number", "p", "Its p-value."),
        Column("rejected", "boolean", "Rejected", "The sites differ, at the season's level."),
        Column("note", "text", "Note", "What to beware of."),
    ),
)
EGGS = Table(
    "eggs",
    "Egg production",
    "A row per length class of females, and one with no lengths for their total.",
    (
        SPECIES,
        *_LENGTHS,
        _FISH,
        Column("fecundity", "number", "Fecundity", "Predicted eggs per female.", "eggs"),
        Column("females", "number", "Females", "Estimated females in the run.", "fish"),
        Column("females_se", "number", "Females SE", "Its standard error.", "fish"),
        Column("eggs", "number", "Eggs", "Potential egg production.", "eggs"),
        Column("eggs_se", "number", "Eggs SE", "With the error of the females' total.", "eggs"),
        Column(
            "eggs_se_independent",
            "number",
            "SE as in 1991",
            "The total's SE if classes were independent, as in the 1991 Chena report.",
            "eggs",
        ),
        TRUST,
        TRUST_REASON,
    ),
)
_DAYS = (
    Column("first_day", "date", "First day", "Of the stratum."),
    Column("last_day", "date", "Last day", "Of the stratum."),
)
DATE_STRATA = Table(
    "composition-strata",
    "Strata of dates",
    "A row per species and stratum of dates, where the sample is weighted by passage.",
    (
        SPECIES,
        *_DAYS,
        Column("periods", "integer", "Periods", "Over 1 where thin weeks or periods are pooled."),
        Column("passage", "number", "Passage", "The sum of the daily estimates.", "fish"),
        Column("passage_se", "number", "Passage SE", "Its standard error.", "fish"),
        Column("passage_share", "number", "Share of run", "The stratum's weight."),
        Column("sampled", "integer", "Sampled", "Fish sampled on these dates.", "fish"),
        Column("sample_share", "number", "Share of sample", "Of the fish that have a date."),
        Column("sexed", "integer", "Sexed", "Those with a sex.", "fish"),
        Column("aged", "integer", "Aged", "Those with an age.", "fish"),
        Column("measured", "integer", "Measured", "Those with a length.", "fish"),
    ),
)
BY_DATES = Table(
    "age-sex-by-stratum",
    "Age and sex by stratum of dates",
    "A row per species, stratum of dates, sex and age: its share of the passage on those dates.",
    (SPECIES, *_DAYS, _SEX, _AGE, *_SHARE, *_ABUNDANCE),
)


@dataclass(frozen=True)
class SampleFacts:
    sampled: int
    aged: int
    sexed: int
    measured: int
    # The largest half-width of a 95% interval among the shares by age, and by sex.
    age_precision: float | None
    sex_precision: float | None
    # Whether the shares are scaled to an abundance.
    scaled: bool
    notes: list[str]


@dataclass
class CompositionDetails:
    species: dict[str, SampleFacts] = field(default_factory=dict)
