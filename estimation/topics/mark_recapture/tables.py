from estimation.engine.tables import SIZE_CLASS, SPECIES, TRUST, TRUST_REASON, Column, Table

_COUNTS = (
    Column("marked", "integer", "Marked", "Marked and released alive.", "fish"),
    Column("examined", "integer", "Examined", "Examined for marks in the second event.", "fish"),
    Column("recaptured", "integer", "Recaptured", "Marked fish among those examined.", "fish"),
)
_ESTIMATE = (
    Column("estimate", "number", "Estimate", "Abundance. If empty, the note says why.", "fish"),
    Column("se", "number", "SE", "The estimate's standard error.", "fish"),
)
_NOTE = Column("note", "text", "Note", "Why it is missing, or what to beware of.")

ESTIMATES = Table(
    "mark-recapture",
    "Mark-recapture estimates",
    "A row per species, estimator and size class.",
    (
        SPECIES,
        Column("estimator", "text", "Estimator", "chapman or darroch.", filter=True),
        Column(
            "size_class",
            "text",
            "Size class",
            "all, large, medium or small. With _by_size or _by_sex after it, the sum of "
            "separate estimates for that class's size strata or sexes.",
            filter=True,
        ),
        *_COUNTS,
        *_ESTIMATE,
        Column("lower", "number", "Lower", "95% interval: bootstrap for Chapman, else normal."),
        Column("upper", "number", "Upper", "Upper end of the 95% interval.", "fish"),
        Column("relative_precision", "number", "Precision", "1.96 SE over the estimate."),
        Column("bootstrap_mean", "number", "Bootstrap mean", "Of the resampled estimates.", "fish"),
        Column("bootstrap_se", "number", "Bootstrap SE", "Their standard deviation.", "fish"),
        Column("bias", "number", "Bias", "The bootstrap mean less the estimate.", "fish"),
        Column("tag_loss", "number", "Tag loss", "The share of recaptures that had no tag."),
        Column("tag_loss_se", "number", "Tag loss SE", "Its standard error."),
        Column(
            "status", "text", "Status", "ok, few_recaptures, bounded, inadmissible or unavailable."
        ),
        Column("recommended", "boolean", "Recommended", "The tests point to this estimate."),
        Column("chosen", "boolean", "Chosen", "The experiment's result.", filter=True),
        Column("reason", "text", "Reason", "Why it was chosen."),
        _NOTE,
        TRUST,
        TRUST_REASON,
    ),
)
TESTS = Table(
    "mark-recapture-tests",
    "Mark-recapture tests",
    "A row per species, size class and test of consistency, selectivity or fit.",
    (
        SPECIES,
        SIZE_CLASS,
        Column(
            "subject",
            "text",
            "Subject",
            "consistency, size, sex, darroch or comparison.",
            filter=True,
        ),
        Column(
            "test",
            "text",
            "Test",
            "mixing, equal_proportions, equal_recapture or goodness_of_fit; or m_r, c_r or m_c, "
            "which compare the fish marked (m), examined (c) and recaptured (r); or the "
            "stratified estimator that a comparison sets against Chapman's.",
        ),
        Column(
            "statistic",
            "number",
            "Statistic",
            "Kolmogorov-Smirnov D for size, z for a comparison, else χ².",
        ),
        Column("df", "integer", "df", "Degrees of freedom of χ²."),
        Column("p", "number", "p", "Empty if the test could not be made."),
        Column("rejected", "boolean", "Rejected", "At the season's significance level."),
        Column(
            "case", "text", "Case", "The selectivity case, I to IV; for a comparison, IVa or IVb."
        ),
        Column("evaluation", "text", "Evaluation", "A to D, or open if none of them fits."),
        _NOTE,
    ),
)
STRATA = Table(
    "mark-recapture-strata",
    "Mark-recapture by size and sex",
    "A row per stratum of the size class that the goal counts, with Chapman's estimate.",
    (
        SPECIES,
        SIZE_CLASS,
        Column("stratified_by", "text", "Stratified by", "size or sex.", filter=True),
        Column("stratum", "text", "Stratum", "A range of lengths, or a sex."),
        *_COUNTS,
        *_ESTIMATE,
        _NOTE,
    ),
)
MATRIX = Table(
    "mark-recapture-matrix",
    "Recaptures by stratum",
    "A row per pair of marking and recovery strata, for the size class that the goal counts.",
    (
        SPECIES,
        SIZE_CLASS,
        Column("marking_stratum", "text", "Marked in", "Site codes or period numbers."),
        Column("recovery_stratum", "text", "Recovered in", "Site codes or period numbers."),
        Column("recaptured", "number", "Recaptured", "Untraced fish are shared out.", "fish"),
        Column("marked", "integer", "Marked", "In the whole marking stratum.", "fish"),
        Column("unmarked", "integer", "Unmarked", "In the whole recovery stratum.", "fish"),
    ),
)
