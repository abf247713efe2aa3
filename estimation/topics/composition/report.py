"""Age, sex and length, and the eggs that the females carried."""

from estimation.engine.tables import Row
from estimation.topics.composition import tables
from estimation.topics.composition.listings import date_span, length_span
from estimation.topics.composition.tables import CompositionDetails, SampleFacts
from estimation.topics.fish.marks import scaled_caution
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Field, Grid, sentences
from estimation.web.documents.sections import Section
from estimation.web.documents.subject import Subject
from estimation.web.wording import number, with_se
from fieldforms.borrowed import BORROWED
from fieldforms.fish_kinds import LENGTH_TYPE
from fieldforms.models import Season
from fieldforms.protocol.composition import CompositionSettings, FecunditySettings
from fieldforms.protocol.sampling import SamplingSettings

SEX = cells.text("Sex", "sex", {"female": "Female", "male": "Male", "all": "Both"})
AGE = cells.text("Age", "age", {"all": "All"})


def _samples(subject: Subject) -> dict[str, SampleFacts]:
    return subject.results.output("composition").read(CompositionDetails).species


def _shares(rows: list[Row]) -> list[Field]:
    fields = [
        cells.count("Sampled", "fish"),
        cells.count("Proportion", "proportion", 3),
        cells.count("SE", "proportion_se", 3),
    ]
    if any(row["abundance"] is not None for row in rows):
        fields += [cells.count("Abundance", "abundance"), cells.count("SE", "abundance_se")]
    return fields


def methods(season: Season) -> str:
    measured = LENGTH_TYPE.labels[SamplingSettings.of(season).length_type].lower()
    corrected = CompositionSettings.of(season).sex_correction not in (None, 1)
    text = (
        f"Lengths are {measured}, in mm, and ages are in European notation, or in years if whole "
        "numbers. Proportions by age and sex were estimated from the sample, weighted by stratum "
        "where sampling was selective or the results give strata of dates, and multiplied by the "
        "season's escapement. The variance of each product is "
        "Goodman's (1960)."
    )
    correction = "The share of females was corrected for sampling bias." if corrected else ""
    return sentences([text, correction, BORROWED["sizes"].note(season)])


def summary(subject: Subject) -> str:
    rows = subject.rows(tables.AGE_SEX, size_class="all")
    females = subject.row(tables.AGE_SEX, size_class="all", sex="female", age="all")
    ages = [row for row in rows if row["sex"] == "all" and row["age"] != "all"]
    parts = []
    if females:
        se = females["proportion_se"]
        spread = "" if se is None else f" (SE {se:.1%})"
        parts.append(f"Females made up {females['proportion']:.1%}{spread} of the run.")
    if ages:
        top = max(ages, key=lambda row: row["proportion"])
        parts.append(
            f"The commonest age was {top['age']} ({top['proportion']:.0%}), "
            f"from the {top['brood_year']} brood."
        )
    return sentences(parts)


def write(document: Document, subject: Subject) -> None:
    sample, of = _samples(subject)[subject.species], f"{subject.name}, {subject.where}"
    shares, broods = (
        subject.rows(tables.AGE_SEX, size_class="all"),
        subject.rows(tables.BROOD_YEARS),
    )
    sizes, brood = subject.rows(tables.SIZES), cells.text("Brood year", "brood_year")
    caution = scaled_caution(subject.row(tables.AGE_SEX) or subject.row(tables.SIZES))
    document.say(
        f"Of {number(sample.sampled)} fish in the sample, {number(sample.sexed)} were sexed, "
        f"{number(sample.measured)} measured and {number(sample.aged)} aged. "
        + sentences([summary(subject), *sample.notes]),
        Grid(
            f"Estimated composition by sex and age of {of}.",
            (SEX, AGE, brood, *_shares(shares)),
            shares,
            note=caution,
            is_total=lambda row: row["age"] == "all",
        ),
        Grid(
            f"Estimated composition by brood year of {of}.",
            (brood, cells.count("Total age", "total_age"), *_shares(broods)),
            broods,
            note=caution,
        ),
        subject.figure("ages", f"Estimated share of each age and sex among {of}."),
    )
    _write_strata(document, subject)
    if not sample.measured:
        return
    document.say(
        "Lengths are summarised by age, sex and size class.",
        Grid(
            f"Length (mm) by sex and age of {of}.",
            (
                SEX,
                AGE,
                cells.count("Measured", "fish"),
                cells.count("Mean", "mean"),
                cells.count("SE", "se", 1),
                cells.span("Range", "shortest", "longest"),
            ),
            subject.rows(tables.LENGTH_AT_AGE),
            is_total=lambda row: row["age"] == "all",
        ),
        Grid(
            f"Estimated abundance by size class of {of}.",
            (
                Field("Size class", lambda row: str(row["size_class"]).capitalize(), numeric=False),
                cells.count("Sampled", "fish"),
                cells.count("Proportion", "proportion", 3),
                cells.count("Abundance", "abundance"),
                cells.count("SE", "abundance_se"),
            ),
            sizes,
            note=caution,
            is_total=lambda row: row["size_class"] == "all",
        ),
        subject.figure("length-classes", f"Estimated length composition of {of}."),
    )


def _write_strata(document: Document, subject: Subject) -> None:
    strata, of = subject.rows(tables.DATE_STRATA), f"{subject.name}, {subject.where}"
    if not strata:
        return
    dates, shares = Field("Dates", date_span, numeric=False), subject.rows(tables.BY_DATES)
    margins = [row for row in shares if "all" in (row["sex"], row["age"])]
    document.say(
        "Shares and mean lengths are weighted by the passage in each stratum of dates.",
        Grid(
            f"Passage and fish sampled by stratum of dates, {of}.",
            (
                dates,
                cells.count("Periods", "periods"),
                cells.count("Passage", "passage"),
                cells.count("SE", "passage_se"),
                cells.share("Share of run", "passage_share", 1),
                cells.count("Sampled", "sampled"),
                cells.count("Aged", "aged"),
            ),
            strata,
        ),
        Grid(
            f"Estimated composition by sex and by age in each stratum of dates, {of}.",
            (dates, SEX, AGE, *_shares(margins)),
            sorted(margins, key=lambda row: (row["first_day"], row["last_day"])),
        ),
    )


def egg_methods(season: Season) -> str:
    line = FecunditySettings.of(season)
    return (
        f"A female's eggs were predicted as {number(line.fecundity_intercept)} + "
        f"{line.fecundity_slope:g} × her length in mm, a line that holds only for the stock that "
        "it was fitted to. Fecundity in each length class was multiplied by the estimated females "
        "in it. The total's SE includes that of the total of females."
    )


def egg_summary(subject: Subject) -> str:
    total = subject.rows(tables.EGGS)[-1]
    whose = BORROWED["fecundity"].note(subject.season)
    if total["eggs"] is None:
        text = f"Females carried an estimated {number(total['fecundity'])} eggs each."
        return sentences([text, whose])
    text = f"Potential egg production was {with_se(total['eggs'], total['eggs_se'])} eggs."
    return sentences([text, scaled_caution(total), whose])


def write_eggs(document: Document, subject: Subject) -> None:
    of = f"{subject.name}, {subject.where}"
    document.say(
        egg_summary(subject),
        Grid(
            f"Potential egg production by length class of female {of}.",
            (
                Field("Length (mm)", length_span, numeric=False),
                cells.count("Sampled", "fish"),
                cells.count("Eggs each", "fecundity"),
                cells.count("Females", "females"),
                cells.count("SE", "females_se"),
                cells.count("Eggs", "eggs"),
                cells.count("SE", "eggs_se"),
            ),
            subject.rows(tables.EGGS),
            is_total=lambda row: row["length_to"] is None,
        ),
        subject.figure("eggs", f"Potential eggs by length of female {of}."),
    )


SECTIONS = [
    Section(
        "Age, sex and length",
        50,
        lambda subject: (sample := _samples(subject).get(subject.species)) and sample.sampled,
        write,
        methods,
        (SamplingSettings, CompositionSettings),
        summary,
    ),
    Section(
        "Egg production",
        60,
        lambda subject: subject.rows(tables.EGGS),
        write_eggs,
        egg_methods,
        (FecunditySettings,),
        egg_summary,
    ),
]
