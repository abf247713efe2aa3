"""What the abundance analysis stores."""

from dataclasses import replace

from estimation.engine.tables import SPECIES, TRUST, TRUST_REASON, Column, Table, fish_column
from estimation.topics.passage.tables import JUDGED, PASSAGE
from fieldforms.protocol.abundance import SOURCES

_SOURCE = Column("source", "text", "Source", f"One of {', '.join(SOURCES)}.", filter=True)
_SIZE_CLASS = Column("size_class", "text", "Size class", "The fish that it counts: all or large.")
_MEANINGS = {
    "estimate": "The adopted escapement. Empty if there is none.",
    "variance": "The estimate's variance.",
}
SEASON = Table(
    "season",
    "Season totals",
    "A row per species: the escapement that the season adopts. Columns about days are those of "
    "the daily counts.",
    (
        *(
            replace(column, meaning=_MEANINGS.get(column.name, column.meaning))
            for column in PASSAGE.columns
            if column not in JUDGED
        ),
        _SOURCE,
        _SIZE_CLASS,
        Column("note", "text", "Note", "Why there is no estimate, or what to beware of."),
        *JUDGED,
    ),
)
ESTIMATES = Table(
    "season-estimates",
    "Estimates side by side",
    "A row per species and source: each estimate of the escapement, adopted or not.",
    (
        SPECIES,
        _SOURCE,
        Column("basis", "text", "Basis", "How it was made."),
        _SIZE_CLASS,
        fish_column("estimate", "Estimate", "The escapement by this source."),
        fish_column("se", "SE", "The estimate's standard error."),
        fish_column("lower", "Lower", "Lower end of the 95% interval."),
        fish_column("upper", "Upper", "Upper end of the 95% interval."),
        TRUST,
        TRUST_REASON,
        Column("adopted", "boolean", "Adopted", "It is the season's total."),
        Column(
            "disagrees", "boolean", "Disagrees", "Its interval and the adopted one's lie apart."
        ),
    ),
)
