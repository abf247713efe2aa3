"""A season's fish, as the methods take them."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from django.db.models import F

from estimation.methods.captures import Capture
from fieldforms.definitions import Values
from fieldforms.fish_kinds import serial_key, total_age
from fieldforms.models import Season
from fieldforms.models.asl import MARK_FIELDS, Fish, secondary_mark
from fieldforms.protocol.abundance import AbundanceSettings
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.protocol.season import SeasonSettings

SIZE_CLASSES = ("large", "medium", "small")
# The two databases would put fish with no date at different ends.
BY_DATE = F("date").asc(nulls_last=True)
_READ = (
    "species",
    "event",
    "date",
    "site__code",
    "sex",
    "length",
    "length_type",
    "age",
    "age_years",
    "recapture",
    "fate",
    "condition",
    *MARK_FIELDS,
)


@dataclass(frozen=True)
class Catch:
    """By species: the captures in order of time, and how many lengths were of another type."""

    captures: dict[str, list[Capture]]
    other_lengths: Counter[str]


def load_catch(season: Season) -> Catch:
    usual = SamplingSettings.of(season).length_type
    listed = Fish.counting(season).filter(species__in=SeasonSettings.of(season).species)
    ordered = listed.order_by(BY_DATE, F("time").asc(nulls_last=True), "entry_order")
    captures, other_lengths = defaultdict(list), Counter[str]()
    for row in ordered.values(*_READ):
        comparable = row["length_type"] in (None, usual)
        if row["length"] and not comparable:
            other_lengths[row["species"]] += 1
        clip = "".join((row["batch_mark"] or row["fin_clip_type"] or "").lower().split())
        captures[row["species"]].append(
            Capture(
                row["event"],
                row["date"],
                row["site__code"],
                None if row["sex"] == "unknown" else row["sex"],
                row["length"] if comparable else None,
                age_of(row),
                serial_key(row["tag"] or "") or None,
                row["tag_present"],
                secondary_mark(row),
                clip or None,
                row["recapture"],
                row["fate"] in (None, "released") and row["condition"] != "dead",
                batch=bool(row["batch_mark"]),
            )
        )
    return Catch({name: _with_like_ages(own) for name, own in captures.items()}, other_lengths)


def age_of(fish: Values) -> str | None:
    """The European age, or else the total age in years."""
    age = fish["age"] or fish["age_years"]
    return str(age) if age else None


def _with_like_ages(captures: list[Capture]) -> list[Capture]:
    """Where some fish have only a total age all get theirs, so that no classes overlap."""
    if not any(fish.age and fish.age.isdigit() for fish in captures):
        return captures
    return [fish._replace(age=fish.age and str(years_of(fish.age))) for fish in captures]


def years_of(age: str) -> int:
    """The total age, from a European age or from one that is already in years."""
    return int(age) if age.isdigit() else total_age(age)


def size_classifier(season: Season) -> Callable[[Capture], str | None]:
    settings = SamplingSettings.of(season)

    def size_class(fish: Capture) -> str | None:
        if fish.length is None:
            return None
        if fish.length >= settings.large_length:
            return "large"
        return "medium" if fish.length >= settings.medium_length else "small"

    return size_class


def size_stratifier(from_length: int) -> Callable[[Capture], str | None]:
    lower, upper = f"under {from_length} mm", f"{from_length} mm and over"

    def stratum(fish: Capture) -> str | None:
        if fish.length is None:
            return None
        return upper if fish.length >= from_length else lower

    return stratum


def is_first_species(season: Season, species: str) -> bool:
    """Whether it is the species that the project is run for, to which some settings belong."""
    return species == SeasonSettings.of(season).species[0]


def goal_size(season: Season, species: str) -> str:
    return AbundanceSettings.of(season).goal_size if is_first_species(season, species) else "all"
