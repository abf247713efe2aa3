"""The visual tower form (Matter and Tyers 2019, appendix A1), and a biologist's rulings on days."""

from typing import Any

from django.db import models

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.kinds import (
    AtSite,
    BySpecies,
    Choice,
    Day,
    Note,
    Rating,
    Real,
    Species,
    Text,
    Whole,
    YesNo,
)
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind
from fieldforms.roles import Need

MOST_FISH_IN_A_PERIOD = 100_000
TALLY = Whole(0, MOST_FISH_IN_A_PERIOD)
NET_TALLY = Whole(-MOST_FISH_IN_A_PERIOD, MOST_FISH_IN_A_PERIOD)
HOUR = Whole(0, 23)
MINUTES_WATCHED = Real(0, 60, decimals=1)
MINUTES_HELP = "Blank means the whole period. A count of under half its period is not used."

# The ratings of the 2019 plan's table 1.
CLARITY = Rating(
    1,
    5,
    steps=(
        ("Excellent", "Clear water and no glare. You would see every fish."),
        ("Good", "Some colour or glare, but every route is in view."),
        ("Fair", "Murky or glaring, with a few routes partly hidden. A miss is unlikely."),
        ("Poor", "Several routes are hidden. Some fish probably pass unseen."),
        ("Unobservable", "No route is in view. Fish cannot be seen."),
    ),
)
WEATHER = Choice(
    {
        "clear": "Clear",
        "partly_cloudy": "Partly cloudy",
        "mostly_cloudy": "Mostly cloudy",
        "cloudy": "Cloudy",
        "rain": "Rain",
    }
)
# What a biologist can choose between, by the name that each has in estimation.
SOURCES = {
    "tower": "Tower count",
    "sonar": "Sonar",
    "weir": "Weir or video",
    "other": "Other daily count",
}


def net_passage(counts: dict[str, Any]) -> dict[str, int]:
    """Up minus down for each species that has a count, from a record's `up`, `down` and `net`."""
    up, down = counts["up"], counts["down"]
    tallied = {species: up.get(species, 0) - down.get(species, 0) for species in {**up, **down}}
    return {**counts["net"], **tallied}


@field_form(
    "tower_count",
    "Tower count",
    slot=("site", "date", "hour"),
    derived=(
        Derived(
            "passage", "Net passage", BySpecies(NET_TALLY), lambda v, _: net_passage(v), "fish"
        ),
    ),
)
class TowerCount(Record):
    """One counting period, at the top of an hour."""

    site = required("Tower", AtSite(SiteKind.TOWER), carry=True)
    date = required("Date", Day(), carry=True)
    hour = required("Hour", HOUR, help="The hour at the station in which the period starts.")
    up = defaulted("Up", BySpecies(TALLY), {}, unit="fish", help="Fish that passed upstream.")
    down = defaulted("Down", BySpecies(TALLY), {}, unit="fish", help="Fish that passed downstream.")
    net = defaulted(
        "Net only",
        BySpecies(NET_TALLY),
        {},
        unit="fish",
        help="Up minus down, where the two were not written separately.",
    )
    clarity = optional("Clarity", CLARITY, help="Water clarity, 1 (excellent) to 5 (unobservable).")
    missed = defaulted(
        "Could not count", YesNo(), False, help="No count was made; any numbers are left out."
    )
    minutes_watched = optional(
        "Minutes watched", MINUTES_WATCHED, unit="minutes", help=MINUTES_HELP
    )
    comment = optional("Comment", Note())

    class Meta(Record.Meta):
        # Each save's checks read the days around it.
        indexes = [models.Index(fields=["season", "date"])]

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        for species, net in values["net"].items():
            if net != net_passage(values)[species]:
                return {"net": f"{species}: {net} is not up minus down. Give one or the other."}
        return {}


@field_form("tower_shift", "Tower shift", slot=("site", "date", "shift"))
class TowerShift(Record):
    site = required("Tower", AtSite(SiteKind.TOWER), carry=True)
    date = required("Date", Day(), carry=True)
    shift = required("Shift", Whole(1, 24), help="Shift 1 starts at midnight.")
    observer = optional("Observer", Text(), carry=True)
    weather = optional("Weather", WEATHER)
    river_height = optional("River height", Real(-100, 1000), unit="ft", help="At the staff gauge.")
    comment = optional("Comment", Note())


@field_form(
    "day_override", "Day override", slot=("date", "species"), need=Need.MANAGE, on_tablet=False
)
class DayOverride(Record):
    """A biologist's ruling on one day, in place of the usual order of methods."""

    date = required("Date", Day())
    species = required("Species", Species())
    method = required(
        "Method",
        Choice(
            {
                **SOURCES,
                "moving_average": "Moving average",
                "run_timing": "Run-timing model",
                "none": "No estimate",
                "value": "A value of my own",
            }
        ),
    )
    estimate = optional("Estimate", Real(-10_000_000, 10_000_000), unit="fish")
    se = optional("Standard error", Real(0, 10_000_000), unit="fish")
    reason = required("Reason", Note())

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        if values["method"] == "value" and values["estimate"] is None:
            return {"estimate": "Give the number of fish for the day."}
        if values["method"] != "value" and values["estimate"] is not None:
            return {"estimate": "An estimate goes only with “A value of my own”."}
        return {}


@field_form("source_choice", "Source choice", need=Need.MANAGE, on_tablet=False)
class SourceChoice(Record):
    """Which of a station's ways of counting stands on a range of days, for every species."""

    source = required(
        "Source", Choice(SOURCES), help="Where it has no whole day, the usual order applies."
    )
    first_day = required("First day", Day())
    last_day = optional("Last day", Day(), help="Blank for the rest of the season.")
    reason = optional("Reason", Note())

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        if values["last_day"] and values["last_day"] < values["first_day"]:
            return {"last_day": "The last day is before the first."}
        return {}
