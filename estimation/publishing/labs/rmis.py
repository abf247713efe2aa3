"""A season's heads as recoveries for the coastwide tag database (RMIS)."""

import datetime
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from estimation.engine.tables import Column, Row, Table
from estimation.publishing.labs import rmis_format
from estimation.publishing.labs.lists import Head
from estimation.publishing.labs.rmis_format import (
    BLANK_CODE,
    BLANK_WIRE,
    CURRENT,
    FIELDS,
    LENGTH_FIELDS,
    TAG_READ,
    UNRESOLVED,
)
from estimation.publishing.labs.rmis_format import LONGEST_ID as LONGEST_ID
from fieldforms.access import season_url
from fieldforms.fish_kinds import RMIS_LENGTH_TYPES, RMIS_SPECIES, serial_key
from fieldforms.models import Season
from fieldforms.models.cwt import CwtHead, CwtRecovery
from fieldforms.protocol.rmis import RmisSettings
from fieldforms.species import species_name

RECOVERIES = Table(
    "rmis-recoveries",
    "RMIS recoveries",
    "A row per head of this station alone. Sent by itself, it removes the agency's other "
    "recoveries of the run year from RMIS.",
    tuple(
        Column(name, "text", name, "As the exchange format defines it.") for name in FIELDS.split()
    ),
)
FROM_THE_HEAD = {"recovery_id", "species", "recovery_date", "tag_status", "tag_code"}
# The fields that a setting supplies.
FROM_SETTINGS = {
    "reporting_agency": "rmis_reporting_agency",
    "sampling_agency": "rmis_sampling_agency",
    "sample_type": "rmis_sample_type",
    "recovery_location_code": "rmis_location",
    "gear": "rmis_gear",
    "period_type": "rmis_period_type",
    "period": "rmis_period",
    "catch_sample_id": "rmis_catch_sample_id",
    "unresolved_reason": "rmis_unresolved_reason",
    "tag_type": "rmis_blank_wire_type",
}
WHOLE_ESCAPEMENT, WEEKS_FROM_SUNDAY = 1, 7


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
    season: Season, heads: list[Head], today: datetime.date, version: str = CURRENT
) -> tuple[list[Row], list[Problem]]:
    """The file's rows, and what must be mended before they may be sent."""
    settings, rows, problems = RmisSettings.of(season), [], []
    imported: dict[tuple[str, str, str], Mapping[str, Any]] = {
        identity(each["recovery_id"], each["recovery_date"], each["species"]): each
        for each in CwtRecovery.counting(season).order_by("entry_order").values()
    }
    unset: dict[tuple[str, str], list[str]] = defaultdict(list)
    for head in heads:
        name, record = f"Head {head.row['cinch']}", head.record
        if record is None:
            url = season_url("record-new", season, route=CwtHead.form.route)
            cause = "A fish has this cinch number, but no CWT head does. Add the head."
            problems.append(Problem(name, "tag_status", cause, url))
            continue
        row = _row(season, settings, head, record, today)
        known = imported.get(identity(record.cinch, row["recovery_date"], record.species), {})
        kept = _kept(known, row) if known else {}
        row |= kept
        if str(row["sample_type"]) == rmis_format.SAMPLE_WITHOUT_ESTIMATE:
            row.setdefault("estimated_number", 0)
        rows.append(row := rmis_format.in_version(row, version))
        for field, cause in (rmis_format.faults(row) | _faults(head, row)).items():
            if kept.get(field) is not None:
                url = season_url("record", season, route=CwtRecovery.form.route, id=known["id"])
                problems.append(Problem(name, field, cause, url))
            elif field in FROM_SETTINGS:
                unset[field, cause].append(record.cinch)
            else:
                url = season_url("record", season, route=CwtHead.form.route, id=record.pk)
                problems.append(Problem(name, field, cause, url))
    return rows, [*(_unset(season, *fault, each) for fault, each in unset.items()), *problems]


def identity(number: str, date: str, species: str) -> tuple[str, str, str]:
    """The date and species tell a recovery from another river's with the same number."""
    return serial_key(number), date, species


def _row(
    season: Season, settings: RmisSettings, head: Head, record: CwtHead, today: datetime.date
) -> Row:
    site = record.site or (head.fish and head.fish.site)
    unclipped = head.fish is not None and head.fish.adipose_clip is False
    row: Row = {
        "record_code": "R",
        "submission_date": f"{today:%Y%m%d}",
        "reporting_agency": settings.rmis_reporting_agency,
        "sampling_agency": settings.rmis_sampling_agency or settings.rmis_reporting_agency,
        "recovery_id": record.cinch,
        "species": RMIS_SPECIES.get(record.species),
        "run_year": season.year,
        "recovery_date": f"{record.date:%Y%m%d}",
        "recovery_date_type": "R",
        "period_type": settings.rmis_period_type,
        "period": _period(settings, record.date),
        "catch_sample_id": settings.rmis_catch_sample_id,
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
        row["tag_code"] = record.tag_code or BLANK_CODE
        row["tag_type"] = settings.rmis_blank_wire_type
    elif record.tag_status == UNRESOLVED:
        row |= {"tag_code": record.tag_code, "unresolved_reason": settings.rmis_unresolved_reason}
    return row


def _period(settings: RmisSettings, day: datetime.date) -> int | None:
    if settings.rmis_period_type == WEEKS_FROM_SUNDAY:
        # The week that holds 1 January is the first.
        new_year = day.replace(month=1, day=1)
        return ((day - new_year).days + new_year.isoweekday() % 7) // 7 + 1
    if settings.rmis_period_type == WHOLE_ESCAPEMENT:
        return 1
    return settings.rmis_period if settings.rmis_period_type else None


def _kept(known: Mapping[str, Any], row: Row) -> Row:
    """The codes of a recovery imported from RMIS, which know better than the season's settings."""
    names = {*RECOVERIES.names, "unresolved_reason"} - FROM_THE_HEAD
    if row["sex"]:
        names.remove("sex")
    if "length" in row and (row["length"], str(row["length_code"])) != (
        known["length"],
        known["length_code"],
    ):
        names -= set(LENGTH_FIELDS)
    if known["tag_status"] != row["tag_status"]:
        names -= {"tag_type", "unresolved_reason"}
    return {name: known[name] for name in names if known.get(name) is not None}


def _faults(head: Head, row: Row) -> dict[str, str]:
    faults = {}
    if head.repeated:
        faults["recovery_id"] = "Another head has this cinch number. Correct or void one of them."
    if row["species"] is None:
        faults["species"] = f"The format has no code for {species_name(head.row['species'])}."
    elif head.fish and head.fish.species != head.row["species"]:
        faults["species"] = f"Its fish was entered as {species_name(head.fish.species)}."
    if row["tag_status"] is None:
        faults["tag_status"] = (
            "It has no lab status. Enter the lab's result, or “Head not processed”."
        )
    return faults


def _unset(season: Season, field: str, cause: str, cinches: list[str]) -> Problem:
    setting = FROM_SETTINGS[field]
    label = next(each.label for each in RmisSettings.settings() if each.name == setting)
    heads = f"Head {cinches[0]}"
    if len(cinches) > 1:
        heads += f" and {len(cinches) - 1:,} more"
    cause = f"{cause} Set “{label}” ({setting}) in the season's settings."
    return Problem(heads, field, cause, f"{season_url('settings', season)}#id_{setting}")
