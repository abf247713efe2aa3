"""Defaults that belong to one river. Whatever rests on one says whose it is."""

from dataclasses import dataclass

from fieldforms.models import Season
from fieldforms.protocol.groups import Setting, all_settings
from fieldforms.protocol.season import SeasonSettings
from fieldforms.species import species_name


@dataclass(frozen=True)
class Borrowed:
    owner: str
    # By setting, how a sentence names it. `{}` stands for the default.
    settings: dict[str, str]
    # The result tables that rest on them.
    tables: tuple[str, ...] = ()

    def in_use(self, season: Season) -> list[Setting]:
        """Those that the season has left at their defaults."""
        known = all_settings()
        own = [known[name] for name in self.settings]
        return [
            each for each in own if season.protocol.get(each.name, each.default) == each.default
        ]

    def note(self, season: Season) -> str:
        """Empty once the season has its own value for each."""
        named = [self.settings[each.name].format(each.default) for each in self.in_use(season)]
        if not named:
            return ""
        *others, last = named
        what = f"{', '.join(others)} and {last} are defaults" if others else f"{last} is a default"
        species = species_name(SeasonSettings.of(season).species[0])
        return (
            f"{what[0].upper()}{what[1:]} from {self.owner}, not set for {species} "
            f"at {season.station.name}."
        )


BORROWED = {
    "fecundity": Borrowed(
        "the Chena River's Chinook",
        {
            "fecundity_intercept": "the fecundity line's intercept ({:,.0f})",
            "fecundity_slope": "the line's slope ({:g})",
            "fecundity_mse": "the line's error",
        },
        ("eggs",),
    ),
    "sonar_lengths": Borrowed(
        "the Chena and Salcha rivers' Chinook and chum",
        {
            "sonar_min_length": "the shortest salmon on sonar ({} mm)",
            "sonar_threshold": "the length that divides the species ({} mm)",
        },
        ("sonar-days", "sonar-and-tower", "mixture-days"),
    ),
    "reference_day": Borrowed(
        "the Chena and Salcha rivers' Chinook and chum",
        {"timing_reference_day": "day zero of species timing (day {} of the year)"},
        ("species-timing",),
    ),
    "experiment": Borrowed(
        "the Chena River's Chinook",
        {
            "fallback_from": "the start of the peak ({})",
            "fallback_to": "the end of the peak ({})",
            "fallback_large_run": "the large run ({:,} fish)",
            "fallback_parent_age": "the age of return ({} years)",
        },
        ("experiment-conditions",),
    ),
    "sizes": Borrowed(
        "the Unuk River's Chinook",
        {
            "medium_length": "the length of a medium fish ({} mm)",
            "large_length": "the length of a large fish ({} mm)",
        },
        ("size-classes",),
    ),
    "heads": Borrowed(
        "the Unuk River's Chinook",
        {"head_length": "the length up to which heads are taken ({} mm)"},
    ),
    "netting": Borrowed(
        "the Unuk River's Chinook",
        {"net_last_day": "the last day of netting ({})"},
        ("set-net",),
    ),
    "boat_survey": Borrowed(
        "the Delta Clearwater River's coho",
        {"boat_survey_miles": "the length of the boat survey ({} miles)"},
        ("boat-surveys",),
    ),
}


def owner_of(setting: str) -> str:
    """Whose a setting's default is. Empty for one that belongs to no river."""
    return next((each.owner for each in BORROWED.values() if setting in each.settings), "")


def borrowed_by(table: str) -> Borrowed | None:
    return next((each for each in BORROWED.values() if table in each.tables), None)
