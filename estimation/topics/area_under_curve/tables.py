"""What the `area_under_curve` analysis stores."""

import datetime
from dataclasses import dataclass, field

from estimation.engine.tables import DATE, SPECIES, TRUST, TRUST_REASON, Column, Table, fish_column
from estimation.topics.abundance.offers import Offers

SITE = Column("site", "text", "Site", "The site's code.", filter=True)
NAME = Column("name", "text", "Stream", "The site's name.")
TRAPEZOID = Column(
    "trapezoid_fish_days", "number", "Trapezoid", "From the first survey to the last.", "fish-days"
)
GAUSSIAN = Column(
    "gaussian_fish_days", "number", "Gaussian", "Under the whole fitted curve.", "fish-days"
)
ESCAPEMENT = (
    fish_column("estimate", "Estimate", "Fish-days over stream life and observer efficiency."),
    fish_column("se", "SE", "Of the estimate."),
    fish_column("lower", "Lower", "Of the 95% interval."),
    fish_column("upper", "Upper", "Of the 95% interval."),
    Column("size_class", "text", "Size class", "The fish that it counts: all or large."),
    Column("minimum", "boolean", "Minimum", "Part of the run may have been missed."),
    TRUST,
    TRUST_REASON,
    Column("note", "text", "Note", "Why a value is missing, or what was assumed."),
)
AREAS = Table(
    "area-under-curve",
    "Area under the curve",
    "A row per site and species: the fish-days of its surveys, and its escapement.",
    (
        SITE,
        SPECIES,
        NAME,
        Column("surveys", "integer", "Surveys", "The days with a usable count of live fish."),
        TRAPEZOID,
        Column(
            "tail_fish_days",
            "number",
            "Tails",
            "Added to the trapezoid where the first or last survey saw fish.",
            "fish-days",
        ),
        GAUSSIAN,
        Column("gaussian_se", "number", "SE", "Of the Gaussian area.", "fish-days"),
        Column("method", "text", "Curve", "That of the estimate: trapezoid or gaussian."),
        Column("stream_life", "number", "Stream life", "As set for the site.", "days"),
        Column("observer_efficiency", "number", "Efficiency", "As set for the site."),
        *ESCAPEMENT,
    ),
)
TOTALS = Table(
    "area-under-curve-totals",
    "Area under the curve, all sites",
    "A row per species: the sum of its sites.",
    (
        SPECIES,
        Column("sites", "integer", "Sites", "The sites that have an area."),
        TRAPEZOID,
        GAUSSIAN,
        *ESCAPEMENT,
    ),
)
COUNTS = Table(
    "live-counts",
    "Live counts",
    "A row per site, species and day: the count that enters the area under the curve.",
    (
        SITE,
        SPECIES,
        NAME,
        DATE,
        fish_column("live", "Live fish", "The mean of the day's usable surveys."),
        Column("surveys", "integer", "Surveys", "How many that is the mean of."),
        Column("poor", "boolean", "Poor", "By its rating, its visibility or the share seen."),
    ),
)


@dataclass
class AreaDetails(Offers):
    # By species and site, the Gaussian curve's count on each day from the first survey to the last.
    curves: dict[str, dict[str, list[tuple[datetime.date, float]]]] = field(default_factory=dict)
