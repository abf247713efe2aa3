"""Age, sex and length, with tags and marks.

One form serves the set-net, electrofishing, spawning-ground and carcass sheets of the 2014 Unuk
River plan, the 2015 Southeast plan (A1), the 2019 Chena plan (A3) and the 1991 Chena report.
"""

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.fish_kinds import LENGTH, LENGTH_TYPE, SEX, Age, total_age
from fieldforms.kinds import AtSite, Choice, Clock, Day, Note, Real, Species, Text, Whole, YesNo
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind
from fieldforms.positions import (
    accuracy_field,
    incomplete_position,
    latitude_field,
    longitude_field,
)

SAMPLING_SITE = AtSite(SiteKind.NET, SiteKind.SECTION, SiteKind.TRIBUTARY, SiteKind.WEIR)
EVENT = Choice({"marking": "Marking", "recovery": "Recovery", "sample": "Sample only"})
GEAR = Choice(
    {
        "set_net": "Set gillnet",
        "drift_net": "Drift gillnet",
        "gillnet": "Gillnet",
        "electrofishing": "Electrofishing",
        "dip_net": "Dip net",
        "snag": "Snag",
        "lure": "Lure",
        "seine": "Seine",
        "hand": "Hand",
        "carcass": "Carcass",
        "weir": "Weir",
        "fish_wheel": "Fish wheel",
        "other": "Other",
    }
)
CONDITION = Choice(
    {
        "healthy": "Healthy",
        "injured": "Injured",
        "pre": "Pre-spawn",
        "active": "Spawning",
        "post": "Spawned out",
        "dead": "Dead",
    }
)
FATE = Choice({"released": "Released alive", "sacrificed": "Sacrificed", "died": "Died"})
TAG_TYPE = Choice({"spaghetti": "Spaghetti", "jaw": "Jaw", "radio": "Radio", "other": "Other"})
SECONDARY_MARKS = ("axillary_clip", "upper_punch", "fin_clip")
MARK_FIELDS = ("tag", "tag_present", *SECONDARY_MARKS, "fin_clip_type", "batch_mark")
_MARK_HELP = "Given at marking; seen or absent at recovery. Blank means not checked."


def _total_age(values: Values, season: Season) -> int | None:
    years: int | None = values["age_years"]
    return total_age(values["age"]) if values["age"] else years


def _brood_year(values: Values, season: Season) -> int | None:
    years = _total_age(values, season)
    return season.year - years if years else None


@field_form(
    "fish",
    "Fish",
    plural="Fish",
    route="fish",
    derived=(
        Derived("total_age", "Total age", Whole(1, 19), _total_age, "years"),
        Derived("brood_year", "Brood year", Whole(1800, 2200), _brood_year),
    ),
)
class Fish(Record):
    """One capture of one fish."""

    event = defaulted(
        "Event",
        EVENT,
        "sample",
        carry=True,
        help="The fish's part in a mark-recapture experiment, if it has one.",
    )
    site = optional("Site", SAMPLING_SITE, carry=True)
    start_location = optional("Start location", Text(), carry=True)
    end_location = optional("End location", Text(), carry=True)
    date = optional("Date", Day(), carry=True, help="Required, unless only the year is known.")
    time = optional("Time", Clock())
    crew = optional("Crew", Text(), carry=True)
    gear = optional("Gear", GEAR, carry=True)
    mesh = optional("Mesh", Real(0, 20), unit="in", carry=True)
    species = required("Species", Species(), carry=True)
    fish_number = optional("Fish number", Whole(0, 1_000_000))
    sex = optional("Sex", SEX)
    length = optional("Length", LENGTH, unit="mm")
    length_type = optional(
        "Length type", LENGTH_TYPE, carry=True, help="Blank means the season's own."
    )
    condition = optional("Condition", CONDITION)
    tag = optional("Tag number", Text(30), help="Applied at marking, or read on a recapture.")
    tag_type = optional("Tag type", TAG_TYPE, carry=True)
    tag_present = optional(
        "Tag present", YesNo(), help="Yes with no number means a tag that could not be read."
    )
    axillary_clip = optional("Axillary clip (LAA)", YesNo(), help=_MARK_HELP)
    upper_punch = optional("Upper punch (ULOP)", YesNo(), help=_MARK_HELP)
    fin_clip = optional("Fin clip", YesNo(), help=_MARK_HELP)
    fin_clip_type = optional(
        "Fins clipped", Text(40), help="Which fins, where that tells the place or time of marking."
    )
    recapture = defaulted(
        "Caught before in this event",
        YesNo(),
        False,
        help="A recapture at the net, or a fish that already has the lower punch (LLOP).",
    )
    adipose_clip = optional(
        "Adipose clip", YesNo(), help="The sign of a coded wire tag. Blank means not checked."
    )
    cinch = optional("Cinch number", Text(30), help="On the strap of a head that was taken.")
    sea_lice = optional("Sea lice", YesNo())
    fate = optional("Fate", FATE, help="Blank means released, or left as found.")
    card = optional("Scale card", Text(20))
    column = optional("Column", Whole(1, 100), help="The fish's place on its scale card.")
    age = optional("Age", Age(), help="European notation, such as 1.3.")
    age_error = optional("Age error code", Text(10), help="Why the scale could not be read.")
    comment = optional("Comment", Note())
    latitude = latitude_field()
    longitude = longitude_field()
    gps_accuracy = accuracy_field()
    # What other projects' files say of a fish, where they lack a date, a European age or a tag.
    undated = defaulted("Only the year is known", YesNo(), False)
    age_years = optional(
        "Age in years",
        Whole(1, 19),
        unit="years",
        help="The total age, if there is no European one.",
    )
    batch_mark = optional(
        "Batch mark", Text(40), help="A mark that many fish share, given at marking or seen later."
    )

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        if values["date"] is None and not values["undated"]:
            return {"date": "Date is required."}
        if values["tag"] and values["tag_present"] is False:
            return {"tag_present": "The tag is marked absent, but it has a number."}
        return incomplete_position(values)


def secondary_mark(fish: Values) -> bool | None:
    """None if nobody looked for one. Naming the fins that were clipped implies a fin clip."""
    if fish["batch_mark"] or (fish["fin_clip"] is None and fish["fin_clip_type"]):
        return True
    checked = [fish[mark] for mark in SECONDARY_MARKS if fish[mark] is not None]
    return any(checked) if checked else None


def bears_mark(fish: Values) -> bool:
    """From its `MARK_FIELDS`."""
    return bool(fish["tag"] or fish["tag_present"] or secondary_mark(fish))
