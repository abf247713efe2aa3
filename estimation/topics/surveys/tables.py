"""The tables of the `surveys` analysis."""

from estimation.engine.tables import SPECIES, TRUST, TRUST_REASON, Column, Table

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
        Column("lower", "number", "Lower", "Of the 95% interval for a year's factor."),
        Column("upper", "number", "Upper", "Of the 95% interval for a year's factor."),
        Column("size_class", "text", "Size class", "The fish that it expands to: all or large."),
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
        Column("measured", "number", "Measured", "By other means than the index.", "fish"),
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
            "tower, mark_recapture, area_under_curve, known, estimated, survey or boat_survey.",
        ),
        Column("minimum", "boolean", "Minimum", "Part of the run may have been missed."),
        Column("lower", "number", "Lower", "Of the preferred estimate's 95% interval.", "fish"),
        Column("upper", "number", "Upper", "Of the preferred estimate's 95% interval.", "fish"),
        Column("size_class", "text", "Size class", "Of the preferred estimate, where it is known."),
        TRUST,
        TRUST_REASON,
        Column("index_trust", "text", "Trust in the index", "sound, minimum or unreliable."),
        Column("index_reason", "text", "Doubts about the index", "Why the index is marked."),
    ),
)
