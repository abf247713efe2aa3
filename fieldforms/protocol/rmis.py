"""The agency's own codes, for recoveries sent to the coastwide tag database."""

import re
from dataclasses import dataclass

from fieldforms.kinds import Choice, Kind, Note, Text, Whole, shown
from fieldforms.protocol.groups import Group, setting

LOCATION = Text(19)


class SiteLocations(Kind[dict[str, str]]):
    """Location codes by site, typed as `upper=1F1NE101 75; lower=1F1NE101 71`."""

    name = "site_locations"

    def clean(self, raw: object) -> dict[str, str]:
        if isinstance(raw, dict):
            raw = self.to_text(raw)
        codes = {}
        for pair in filter(str.strip, re.split(r"[;\n]", Note().clean(raw))):
            site, _, code = (part.strip() for part in pair.partition("="))
            if not site or not code:
                raise ValueError(f"{shown(pair)} is not a site and its code, like upper=1F1NE101.")
            codes[site.lower()] = LOCATION.clean(code)
        return codes

    def to_text(self, value: dict[str, str]) -> str:
        return "; ".join(f"{site}={code}" for site, code in value.items())


@dataclass(frozen=True)
class RmisSettings(Group):
    title = "Coastwide tag database (RMIS)"
    order = 85

    rmis_reporting_agency: str | None = setting(
        "Reporting agency", Text(10), None, help="Its acronym in RMIS, such as ADFG."
    )
    rmis_sampling_agency: str | None = setting(
        "Sampling agency", Text(10), None, help="Blank for the reporting agency."
    )
    rmis_location: str | None = setting(
        "Recovery location code",
        LOCATION,
        None,
        help="The station's code in RMIS, with its spaces or ^.",
    )
    rmis_site_locations: dict[str, str] | None = setting(
        "Location codes by site",
        SiteLocations(),
        None,
        help="For sites with codes of their own: upper=1F1NE101 75; lower=1F1NE101 71.",
    )
    rmis_fishery: int = setting(
        "Fishery code",
        Whole(10, 99),
        54,
        help="50 hatchery, 52 freshwater trap, 54 spawning ground, 65 dead fish survey.",
    )
    rmis_gear: str | None = setting("Gear code", Text(6), None, help="The agency's own.")
    rmis_sample_type: int | None = setting(
        "Sample type",
        Whole(1, 9),
        None,
        help="From 1 to 7. ADF&G's escapement recoveries have 3; a stream survey is 4.",
    )
    rmis_detection: str = setting(
        "Tags were detected", Choice({"v": "By eye", "e": "Electronically"}), "v"
    )
    rmis_tag_type: int = setting(
        "Tag type", Whole(0, 99), 12, help="Given to every tag that was read."
    )
    rmis_blank_wire_type: int = setting("Tag type of blank wire", Whole(0, 99), 16)
    rmis_period_type: int | None = setting(
        "Period type",
        Whole(1, 99),
        None,
        help="For sample types 1, 2, 4 and 6. 1 is the whole escapement; 7 is weeks from Sunday.",
    )
    rmis_period: int | None = setting(
        "Period", Whole(1, 99), None, help="Only for a period type other than 1 and 7."
    )
    rmis_catch_sample_id: str | None = setting(
        "Catch sample ID", Text(10), None, help="For sample types 1, 2, 4 and 6."
    )
    rmis_unresolved_reason: int | None = setting(
        "Reason code of an unresolved tag", Whole(0, 9), None, help="Downloads have 0, 1, 2 and 4."
    )

    def location_of(self, site: str) -> str | None:
        return (self.rmis_site_locations or {}).get(site.lower(), self.rmis_location)
