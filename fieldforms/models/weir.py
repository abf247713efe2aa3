"""Counts of every fish that passes: at a weir, or on video."""

from fieldforms.definitions import Derived, Values, defaulted, field_form, optional, required
from fieldforms.kinds import AtSite, BySpecies, Choice, Clock, Day, Note, Real, Text, Whole, YesNo
from fieldforms.models.counts import net_passage
from fieldforms.models.records import Record
from fieldforms.models.stations import Season, SiteKind

MOST_FISH_IN_A_DAY = 10_000_000
FISH = BySpecies(Whole(0, MOST_FISH_IN_A_DAY))
NET_FISH = BySpecies(Real(-MOST_FISH_IN_A_DAY, MOST_FISH_IN_A_DAY, decimals=1))
WEIR, VIDEO, OTHER = "weir", "video", "other"
COUNTED_BY = Choice({WEIR: "Weir", VIDEO: "Video", OTHER: "Other daily count"})
# A stretch that ends at this time runs to the end of its day.
MIDNIGHT = "00:00"


@field_form(
    "weir_count",
    "Weir count",
    slot=("site", "date", "start_time", "method"),
    derived=(Derived("passage", "Net passage", NET_FISH, lambda v, _: net_passage(v), "fish"),),
)
class WeirCount(Record):
    """A stretch of counting: a whole day, or a part of one."""

    site = required("Weir", AtSite(SiteKind.WEIR), carry=True)
    date = required("Date", Day(), carry=True)
    start_time = optional("From", Clock(), help="Blank for a count of the whole day.")
    end_time = optional("To", Clock(), help="Blank if it ran to the next count, or to midnight.")
    method = defaulted(
        "Counted by",
        COUNTED_BY,
        WEIR,
        carry=True,
        help="“Other” is a day's total that was worked out elsewhere, as from a sonar.",
    )
    up = defaulted("Up", FISH, {}, unit="fish", help="Adults that passed upstream.")
    down = defaulted("Down", FISH, {}, unit="fish", help="Adults that passed downstream.")
    net = defaulted(
        "Net only",
        NET_FISH,
        {},
        unit="fish",
        help="Up minus down, where the two were not written separately.",
    )
    jacks_up = defaulted("Jacks up", FISH, {}, unit="fish")
    jacks_down = defaulted("Jacks down", FISH, {}, unit="fish")
    fish_tight = defaulted(
        "Fish-tight",
        YesNo(),
        True,
        help="No fish could pass uncounted: the weir had no hole, or the video was whole.",
    )
    hours_lost = optional(
        "Hours lost",
        Real(0, 24, decimals=1),
        unit="hours",
        help="While fish could pass uncounted. Any at all make the day a partial count.",
    )
    sampled = defaulted(
        "Sampled", FISH, {}, unit="fish", help="Of the fish counted, those sampled and let go."
    )
    removed = defaulted(
        "Removed",
        FISH,
        {},
        unit="fish",
        help="Counted, then taken above the weir or for brood stock. They come off the total.",
    )
    dead = defaulted(
        "Dead on the weir", FISH, {}, unit="fish", help="Carcasses. They do not change the total."
    )
    below = defaulted(
        "Below at pull-out",
        FISH,
        {},
        unit="fish",
        help="Seen below the weir when it was pulled. They are added to the total.",
    )
    calculated = defaulted(
        "Calculated",
        NET_FISH,
        {},
        unit="fish",
        help="An earlier analyst's value for the whole day. It is not an observation.",
    )
    water_level = optional("Water level", Real(-100, 1000), unit="ft", help="At the staff gauge.")
    temperature = optional("Water temperature", Real(-2, 35, decimals=1), unit="°C")
    observer = optional("Observer", Text(), carry=True)
    comment = optional("Comment", Note())

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        start, end = values["start_time"], values["end_time"]
        if end and not start:
            return {"start_time": "Say when the count began, or leave both times blank."}
        if end and end != MIDNIGHT and end < start:
            return {"end_time": "It ends before it starts. Split a count at midnight."}
        for species, net in values["net"].items():
            if net != net_passage(values)[species]:
                return {"net": f"{species}: {net:g} is not up minus down. Give one or the other."}
        return {}
