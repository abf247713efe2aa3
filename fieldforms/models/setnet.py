"""The set gillnet recording form (2014 Unuk River plan, appendix B2)."""

import datetime

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.kinds import AtSite, BySpecies, Clock, Day, Note, Real, Text, Whole
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind
from fieldforms.positions import (
    accuracy_field,
    incomplete_position,
    latitude_field,
    longitude_field,
)
from fieldforms.protocol.sampling import SamplingSettings

MINUTES_A_DAY = 24 * 60
MINUTES = Whole(0, MINUTES_A_DAY)


def minutes_on_site(values: Values) -> float | None:
    """An end before the start is on the next day. None while the net is still out."""
    if values["end_time"] is None:
        return None
    start, end = (datetime.time.fromisoformat(values[name]) for name in ("start_time", "end_time"))
    minutes = (end.hour - start.hour) * 60 + end.minute - start.minute
    return (minutes + (end.second - start.second) / 60) % MINUTES_A_DAY


def process_time(values: Values, season: Season) -> float:
    """Minutes not fishing: as written, or else so much a fish of any species, plus delays."""
    if values["process_minutes"] is not None:
        return float(values["process_minutes"])
    handling = sum(values["catch"].values()) * SamplingSettings.of(season).minutes_per_fish
    return float(handling + (values["delay_minutes"] or 0))


def effort_hours(values: Values, season: Season) -> float | None:
    """None without an end time, or where process time leaves no time for fishing."""
    on_site = minutes_on_site(values)
    fishing = 0 if on_site is None else on_site - process_time(values, season)
    return fishing / 60 if fishing > 0 else None


def catch_per_hour(values: Values, season: Season) -> dict[str, float]:
    hours = effort_hours(values, season)
    return {species: fish / hours for species, fish in values["catch"].items()} if hours else {}


@field_form(
    "net_set",
    "Net set",
    slot=("site", "date", "start_time"),
    derived=(
        Derived("process_time", "Process time", Real(0, 10**8), process_time, "minutes"),
        Derived("effort", "Fishing effort", Real(0, 24), effort_hours, "hours"),
        Derived("cpue", "CPUE", BySpecies(Real(0, 10**8)), catch_per_hour, "fish an hour"),
    ),
)
class NetSet(Record):
    """One crew's spell of fishing at a net site."""

    site = required("Net site", AtSite(SiteKind.NET), carry=True)
    date = required("Date", Day(), carry=True)
    crew = optional("Crew", Text(), carry=True)
    start_time = required("Start", Clock())
    end_time = optional("End", Clock(), help="An end before the start is on the next day.")
    catch = defaulted("Catch", BySpecies(Whole(0, 10_000)), {}, unit="fish")
    delay_minutes = optional(
        "Other delays", MINUTES, unit="minutes", help="Cleaning the net, lunch and the like."
    )
    process_minutes = optional(
        "Total process time",
        MINUTES,
        unit="minutes",
        help="As written on paper. Blank works it out from the catch and the delays.",
    )
    water_temperature = optional("Water temperature", Real(-2, 40), unit="°C")
    water_depth = optional("Water depth", Real(0, 2000), unit="in", help="At the staff gauge.")
    tide_height = optional("Tide height", Real(-15, 60), unit="ft")
    tide_time = optional("Tide time", Clock())
    weather = optional("Weather", Text(200))
    comment = optional("Comment", Note())
    latitude = latitude_field()
    longitude = longitude_field()
    gps_accuracy = accuracy_field()

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        return incomplete_position(values)
