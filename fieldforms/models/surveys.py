"""Spawning surveys (2014 Unuk River plan, appendix B1) and boat surveys (Matter and Tyers 2019)."""

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.kinds import AtSite, Choice, Day, Note, Real, Species, Text, Whole, YesNo
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind
from fieldforms.positions import (
    accuracy_field,
    incomplete_position,
    latitude_field,
    longitude_field,
)

FISH = Whole(0, 10_000_000)
PERCENT = Real(0, 100)
VISIBILITY = Choice({"excellent": "Excellent", "normal": "Normal", "poor": "Poor"})
METHOD = Choice(
    {
        "foot": "Foot",
        "helicopter": "Helicopter",
        "plane": "Plane",
        "boat": "Boat",
        "snorkel": "Snorkel",
    }
)


def _sum_of_known(values: Values, *names: str) -> int | None:
    known = [values[name] for name in names if values[name] is not None]
    return sum(known) if known else None


def survey_total(values: Values) -> int | None:
    """Item A, or else the sum of the parts counted. None where no count was made."""
    parts = ("live", "dead", "mouth", "tidal") if values["count"] is None else ("count",)
    return _sum_of_known(values, *parts)


def section_total(values: Values) -> int | None:
    return None if values["missed"] else _sum_of_known(values, "live", "dead")


@field_form(
    "survey",
    "Spawning survey",
    derived=(Derived("total", "Total", FISH, lambda values, _: survey_total(values), "fish"),),
)
class Survey(Record):
    """One pass over a tributary or section."""

    site = required("Location", AtSite(SiteKind.TRIBUTARY, SiteKind.SECTION), carry=True)
    date = required("Date", Day(), carry=True)
    species = required("Species", Species(), carry=True)
    method = optional("Surveyed by", METHOD, carry=True)
    survey_number = optional("Survey number", Whole(1, 1000), help="1 for the season's first here.")
    crew = optional("Surveyors", Text(), carry=True)
    count = optional(
        "A. Large fish counted",
        FISH,
        unit="fish",
        help="Live and dead. Blank adds up the live, dead, mouth and tidal counts.",
    )
    rating = optional("B. Survey conditions", Whole(1, 10), help="1 to 10, where 10 is best.")
    percent_counted = optional("C. Share of the fish counted", PERCENT, unit="%")
    percent_reason = optional("Why that share", Note())
    percent_fresh = optional("D. Fresh", PERCENT, unit="%")
    percent_spawned = optional("E. Spawned out", PERCENT, unit="%")
    percent_dead = optional("F. Dead", PERCENT, unit="%")
    predation = optional("G. Signs of predation", Note())
    water = optional("Water conditions", Text(200), help="Clarity, level, flow, temperature.")
    weather = optional("Weather", Text(200))
    visibility = optional("Visibility", VISIBILITY)
    water_level = optional(
        "Water level", Choice({"low": "Low", "normal": "Normal", "high": "High"})
    )
    tide = optional("Tide", Choice({"low": "Low", "intermediate": "Intermediate", "high": "High"}))
    live = optional("Live", FISH, unit="fish")
    dead = optional("Dead", FISH, unit="fish")
    mouth = optional("At the mouth", FISH, unit="fish")
    tidal = optional("In tidewater", FISH, unit="fish")
    small = optional("Small fish seen", FISH, unit="fish", help="Jacks; not part of the total.")
    area = optional("Area surveyed", Text())
    usable = defaulted(
        "Usable as a peak count", YesNo(), True, help="No for a partial or spoiled survey."
    )
    comment = optional("Comment", Note())
    latitude = latitude_field()
    longitude = longitude_field()
    gps_accuracy = accuracy_field()

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        return incomplete_position(values)


@field_form(
    "boat_section",
    "Boat survey mile",
    slot=("date", "species", "mile"),
    derived=(Derived("total", "Total", FISH, lambda values, _: section_total(values), "fish"),),
)
class BoatSection(Record):
    """One river mile of a drift survey."""

    date = required("Date", Day(), carry=True)
    species = required("Species", Species(), carry=True)
    survey_number = defaulted(
        "Survey number",
        Whole(1, 1000),
        1,
        carry=True,
        help="A survey that takes two days keeps one number.",
    )
    mile = required("River mile", Whole(1, 500), help="Mile 1 lies between markers 0 and 1.")
    live = optional("Live", FISH, unit="fish")
    dead = optional("Dead", FISH, unit="fish")
    missed = defaulted("Could not count", YesNo(), False)
    crew = optional("Crew", Text(), carry=True)
    visibility = optional("Visibility", VISIBILITY, carry=True)
    conditions = optional("Survey conditions", Text(200), carry=True)
    comment = optional("Comment", Note())
    latitude = latitude_field()
    longitude = longitude_field()
    gps_accuracy = accuracy_field()

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        return incomplete_position(values)
