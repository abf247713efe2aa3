"""Years before the station's first season (2015 Southeast plan, tables 1–6)."""

from fieldforms.definitions import Values, defaulted, field_form, optional, required
from fieldforms.fish_kinds import YEAR
from fieldforms.kinds import Note, Real, Species, YesNo
from fieldforms.models.records import Record
from fieldforms.models.stations import Season
from fieldforms.models.surveys import FISH
from fieldforms.roles import Need


@field_form("past_year", "Past year", slot=("species", "year"), need=Need.MANAGE, on_tablet=False)
class PastYear(Record):
    """A year's index count, its escapement, or both. It may be entered in any season."""

    species = required("Species", Species(), carry=True)
    year = required("Year", YEAR)
    index_count = optional(
        "Index count", FISH, unit="fish", help="The sum of the index tributaries' peak counts."
    )
    index_complete = defaulted("Every index tributary was surveyed", YesNo(), True)
    escapement = optional(
        "Escapement",
        FISH,
        unit="fish",
        help="From a weir, tower or mark-recapture study; never an expanded survey count.",
    )
    escapement_se = optional(
        "SE of the escapement",
        Real(0, 10_000_000),
        unit="fish",
        help="Blank for a known escapement, such as a weir count.",
    )
    calibrate = defaulted(
        "Use as a calibration year", YesNo(), True, help="No if the escapement is too unsure."
    )
    comment = optional("Comment", Note())

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        if values["escapement"] is None and values["escapement_se"] is not None:
            return {"escapement_se": "There is an SE, but no escapement."}
        if values["escapement"] is None and values["index_count"] is None:
            return {"index_count": "Give an index count, an escapement or both."}
        return {}
