"""Coded wire tags (2014 Unuk River plan, appendices A1, A2 and B5).

Releases and summary rows speak of other years. They may be entered in any of the station's seasons.
"""

from typing import Any

from fieldforms.definitions import Derived, Values, field_form, optional, required
from fieldforms.fish_kinds import LENGTH, LENGTH_TYPE, SEX, YEAR, Age, TagCode
from fieldforms.kinds import Choice, Day, Note, Real, Species, Text, Whole, YesNo
from fieldforms.models.asl import SAMPLING_SITE
from fieldforms.models.records import Record
from fieldforms.models.stations import Season
from fieldforms.roles import Need

ADULTS = Whole(0, 1_000_000)
JUVENILES = Whole(0, 100_000_000)
# The codes of the Pacific Salmon Commission's exchange format.
TAG_STATUS = Choice(
    {
        "1": "Tag read",
        "2": "No tag",
        "3": "Tag lost before it was read",
        "4": "Tag unreadable",
        "7": "Unresolved",
        "8": "Head not processed",
        "9": "Blank wire",
    }
)


@field_form("cwt_sample", "CWT sample", slot=("site", "date", "species", "sample_number"))
class CwtSample(Record):
    """A day's summary for the tag lab."""

    site = optional("Site", SAMPLING_SITE, carry=True)
    date = required("Date", Day(), carry=True)
    species = required("Species", Species(), carry=True)
    sample_number = optional("Sample number", Text(30))
    stream_code = optional("Stream code", Text(40))
    crew = optional("Crew", Text(), carry=True)
    examined = required("Fish examined", ADULTS, unit="fish", help="Checked for an adipose clip.")
    clipped = required("Adipose clips", ADULTS, unit="fish")
    heads = required("Heads taken", ADULTS, unit="fish")
    comment = optional("Comment", Note())


@field_form("cwt_head", "CWT head")
class CwtHead(Record):
    """A head sent to the tag lab. Its cinch number ties it to its fish."""

    cinch = required("Cinch number", Text(30))
    site = optional("Site", SAMPLING_SITE, carry=True)
    date = required("Date", Day(), carry=True)
    species = required("Species", Species(), carry=True)
    sample_number = optional("Sample number", Text(30), carry=True)
    sex = optional("Sex", SEX)
    length = optional("Length", LENGTH, unit="mm")
    length_type = optional("Length type", LENGTH_TYPE, carry=True)
    tag_status = optional("Lab status", TAG_STATUS, help="Blank until the lab reports.")
    tag_code = optional("Tag code", TagCode())
    comment = optional("Comment", Note())


@field_form("cwt_release", "CWT release", slot=("tag_code",))
class CwtRelease(Record):
    """Juveniles released with one tag code."""

    tag_code = required("Tag code", TagCode())
    species = required("Species", Species(), carry=True)
    brood_year = required("Brood year", YEAR, carry=True)
    year_tagged = optional("Year tagged", YEAR, carry=True)
    stage = optional("Tagged in", Choice({"fall": "Fall", "spring": "Spring"}), carry=True)
    first_date = optional("First day tagged", Day())
    last_date = optional("Last day tagged", Day())
    clipped = optional("Released with adipose clips", JUVENILES, unit="fish")
    tagged = optional("Released with valid tags and clips", JUVENILES, unit="fish")
    other_stock = optional(
        "From another stock", YesNo(), help="Yes makes a recovery of this code here a stray."
    )
    release_site = optional("Release site", Text())
    comment = optional("Comment", Note())

    @classmethod
    def contradictions(cls, values: Values, season: Season) -> dict[str, str]:
        first, last = values["first_date"], values["last_date"]
        if first and last and last < first:
            return {"last_date": "The last day is before the first."}
        return {}


def _code(label: str, length: int = 20) -> Any:
    return optional(label, Text(length))


@field_form(
    "cwt_recovery",
    "CWT recovery",
    plural="CWT recoveries",
    route="cwt-recoveries",
    slot=("reporting_agency", "recovery_id"),
    need=Need.MANAGE,
    on_tablet=False,
)
class CwtRecovery(Record):
    """A recovery as the coastwide database has it, under that format's names and codes.

    Its season is its run year. It may be from any river, and enters no estimate.
    """

    reporting_agency = required("Reporting agency", Text(10), carry=True)
    sampling_agency = _code("Sampling agency")
    recovery_id = required("Recovery ID", Text(30))
    species = required("Species", Species(), carry=True)
    recovery_date = required("Recovery date", Text(8), help="YYYYMMDD, YYYYMM or YYYY.")
    recovery_date_type = _code("Date type")
    period_type = _code("Period type")
    period = _code("Period")
    fishery = _code("Fishery")
    gear = _code("Gear")
    adclip_selective_fishery = _code("Clip-selective fishery")
    estimation_level = _code("Estimation level")
    recovery_location_code = _code("Location code", 30)
    recovery_location_name = _code("Location name", 100)
    sampling_site = _code("Sampling site")
    recorded_mark = _code("Recorded mark")
    sex = _code("Sex")
    weight = optional("Weight", Real(0, 100), unit="kg")
    weight_code = _code("Weight code")
    weight_type = _code("Weight type")
    length = optional("Length", LENGTH, unit="mm")
    length_code = _code("Length code")
    length_type = _code("Length type")
    detection_method = _code("Detection method")
    tag_status = required("Tag status", TAG_STATUS)
    tag_code = optional("Tag code", TagCode())
    tag_type = _code("Tag type")
    sequential_number = _code("Sequential number")
    sequential_column_number = _code("Sequential column")
    sequential_row_number = _code("Sequential row")
    catch_sample_id = _code("Catch sample ID")
    sample_type = _code("Sample type")
    sampled_maturity = _code("Sampled maturity")
    sampled_run = _code("Sampled run")
    sampled_length_range = _code("Sampled length range")
    sampled_sex = _code("Sampled sex")
    sampled_mark = _code("Sampled mark")
    estimated_number = optional("Estimated number", Real(0, 100_000), unit="fish")
    unresolved_reason = _code("Unresolved reason")


def valid_tags(values: Values) -> int:
    """The total as written, or else fall plus spring."""
    by_stage = (values["valid_fall"] or 0) + (values["valid_spring"] or 0)
    return int(by_stage if values["valid_total"] is None else values["valid_total"])


@field_form(
    "cwt_summary",
    "CWT summary row",
    route="cwt-summaries",
    slot=("species", "brood_year", "year_examined", "age"),
    derived=(Derived("valid", "Valid tags", ADULTS, lambda values, _: valid_tags(values), "tags"),),
)
class CwtSummary(Record):
    """One age class in one past year, for which there are no individual fish."""

    species = required("Species", Species(), carry=True)
    brood_year = required("Brood year", YEAR, carry=True)
    age = optional("Age class", Age())
    year_examined = required("Year examined", YEAR)
    examined = required("Number examined", ADULTS, unit="fish")
    clipped = required("Adipose clips", ADULTS, unit="fish")
    heads = required("Number sacrificed", ADULTS, unit="fish")
    valid_fall = optional("Valid tags, fall", ADULTS, unit="tags")
    valid_spring = optional("Valid tags, spring", ADULTS, unit="tags")
    valid_total = optional(
        "Valid tags, total", ADULTS, unit="tags", help="Blank means fall plus spring."
    )
    events = optional("Events", Text(20), carry=True, help="Where the fish came from, such as 1&2.")
    comment = optional("Comment", Note())
