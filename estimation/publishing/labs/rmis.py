"""Recoveries of coded wire tags in the Pacific Salmon Commission's exchange format, 4.1."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from estimation.engine.tables import Column, Row, Table
from estimation.publishing.labs.lists import Head
from fieldforms.access import season_url
from fieldforms.fish_kinds import RMIS_LENGTH_TYPES, RMIS_SPECIES, serial_key
from fieldforms.models import Season
from fieldforms.models.cwt import CwtHead, CwtRecovery
from fieldforms.protocol.rmis import RmisSettings
from fieldforms.species import species_name

FIELDS = """record_code format_version submission_date reporting_agency sampling_agency recovery_id
species run_year recovery_date recovery_date_type period_type period fishery gear
adclip_selective_fishery estimation_level recovery_location_code sampling_site recorded_mark sex
weight weight_code weight_type length length_code length_type detection_method tag_status tag_code
tag_type sequential_number sequential_column_number sequential_row_number catch_sample_id
sample_type sampled_maturity sampled_run sampled_length_range sampled_sex sampled_mark
estimated_number"""
RECOVERIES = Table(
    "rmis-recoveries",
    "RMIS recoveries",
    "A row per head, in the coastwide exchange format 4.1, once every required field is known.",
    tuple(
        Column(name, "text", name, "As the exchange format defines it.") for name in FIELDS.split()
    ),
)
TAG_READ, BLANK_WIRE = "1", "9"
LONGEST_ID = 10
FROM_THE_HEAD = {
    "recovery_id",
    "species",
    "recovery_date",
    "sex",
    "tag_status",
    "tag_code",
    "length",
    "length_code",
    "length_type",
}
# The required fields that a setting supplies.
FROM_SETTINGS = {
    "reporting_agency": "rmis_reporting_agency",
    "sample_type": "rmis_sample_type",
    "recovery_location_code": "rmis_location",
}


@dataclass(frozen=True)
class Problem:
    heads: str
    field: str
    cause: str
    # The page on which it is mended.
    url: str

    def __str__(self) -> str:
        return f"{self.heads}, {self.field}: {self.cause}"


def recoveries(
    season: Season, heads: list[Head], today: datetime.date
) -> tuple[list[Row], list[Problem]]:
    """The file's rows, and what must be mended before they may be sent."""
    settings, rows, problems = RmisSettings.of(season), [], []
    imported = {
        (serial_key(each["recovery_id"]), each["recovery_date"], each["species"]): each
        for each in CwtRecovery.counting(season).order_by("entry_order").values()
    }
    for head in heads:
        name = f"Head {head.row['cinch']}"
        if head.record is None:
            url = season_url("record-new", season, route=CwtHead.form.route)
            cause = "A fish has this cinch number, but no CWT head does. Add the head."
            problems.append(Problem(name, "tag_status", cause, url))
            continue
        row = _row(season, settings, head, head.record, today)
        # The date and species tell it from another river's recovery with the same number.
        known = imported.get(
            (serial_key(head.record.cinch), row["recovery_date"], head.record.species)
        )
        rows.append(row | _kept(known, row) if known else row)
        url = season_url("record", season, route=CwtHead.form.route, id=head.record.pk)
        problems += [Problem(name, *fault, url) for fault in _faults(head, rows[-1]).items()]
    return rows, [*_unset(season, rows), *problems]


def _row(
    season: Season, settings: RmisSettings, head: Head, record: CwtHead, today: datetime.date
) -> Row:
    site = record.site or (head.fish and head.fish.site)
    unclipped = head.fish is not None and head.fish.adipose_clip is False
    row: Row = {
        "record_code": "R",
        "format_version": "4.1",
        "submission_date": f"{today:%Y%m%d}",
        "reporting_agency": settings.rmis_reporting_agency,
        "sampling_agency": settings.rmis_sampling_agency or settings.rmis_reporting_agency,
        "recovery_id": record.cinch,
        "species": RMIS_SPECIES.get(record.species),
        "run_year": season.year,
        "recovery_date": f"{record.date:%Y%m%d}",
        "recovery_date_type": "R",
        "fishery": settings.rmis_fishery,
        "gear": settings.rmis_gear,
        "adclip_selective_fishery": "N",
        "recovery_location_code": settings.location_of(site.code if site else ""),
        # A head is taken for its clip. The final 9 leaves other marks unknown.
        "recorded_mark": "0009" if unclipped else "5009",
        "sex": {"male": "M", "female": "F"}.get(head.row["sex"]),
        "detection_method": settings.rmis_detection.upper(),
        "tag_status": record.tag_status,
        "sample_type": settings.rmis_sample_type,
    }
    if (code := RMIS_LENGTH_TYPES.get(head.row["length_type"])) is not None:
        row |= {"length": head.row["length"], "length_code": code, "length_type": 1}
    if record.tag_status == TAG_READ:
        row |= {"tag_code": record.tag_code, "tag_type": settings.rmis_tag_type}
    elif record.tag_status == BLANK_WIRE:
        row |= {"tag_code": record.tag_code, "tag_type": settings.rmis_blank_wire_type}
    return row


def _kept(known: Mapping[str, Any], row: Row) -> Row:
    """The codes of a recovery imported from RMIS, which know better than the season's settings."""
    tagged = "tag_type" in row and known["tag_status"] == row["tag_status"]
    return {
        name: known[name]
        for name in RECOVERIES.names
        if known.get(name) is not None
        and name not in FROM_THE_HEAD
        and (tagged or name != "tag_type")
    }


def _faults(head: Head, row: Row) -> dict[str, str]:
    faults = {}
    if head.repeated:
        faults["recovery_id"] = "Another head has this cinch number. Correct or void one of them."
    elif len(row["recovery_id"]) > LONGEST_ID or not row["recovery_id"].isascii():
        faults["recovery_id"] = f"The cinch number must be at most {LONGEST_ID} plain characters."
    if row["species"] is None:
        faults["species"] = f"The format has no code for {species_name(head.row['species'])}."
    elif head.fish and head.fish.species != head.row["species"]:
        faults["species"] = f"Its fish was entered as {species_name(head.fish.species)}."
    if row["tag_status"] is None:
        faults["tag_status"] = (
            "It has no lab status. Enter the lab's result, or “Head not processed”."
        )
    elif "tag_code" in row and not row["tag_code"]:
        faults["tag_code"] = "A tag that was read, or blank wire, needs its tag code."
    return faults


def _unset(season: Season, rows: list[Row]) -> list[Problem]:
    labels, problems = {each.name: each.label for each in RmisSettings.settings()}, []
    for field, setting in FROM_SETTINGS.items():
        if lacking := [row["recovery_id"] for row in rows if not row[field]]:
            others = f" and {len(lacking) - 1:,} more" * (len(lacking) > 1)
            cause = f"Set “{labels[setting]}” ({setting}) in the season's settings."
            url = f"{season_url('settings', season)}#id_{setting}"
            problems.append(Problem(f"Head {lacking[0]}{others}", field, cause, url))
    return problems
