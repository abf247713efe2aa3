"""The Pacific Salmon Commission's exchange format for recoveries: its fields and its rules.

The rules are those of the 4.1 specification. Version 5.0 is known only from downloads.
"""

import re
from collections.abc import Iterable

from estimation.engine.tables import Row
from fieldforms.errors import Refused
from fieldforms.fish_kinds import RMIS_SPECIES
from fieldforms.kinds import shown

CURRENT, FORMER = "5.0", "4.1"
FIELDS = """record_code format_version submission_date reporting_agency sampling_agency recovery_id
species run_year recovery_date recovery_date_type period_type period fishery gear
adclip_selective_fishery estimation_level recovery_location_code sampling_site recorded_mark sex
weight weight_code weight_type length length_code length_type detection_method tag_status tag_code
tag_type sequential_number sequential_column_number sequential_row_number catch_sample_id
sample_type sampled_maturity sampled_run sampled_length_range sampled_sex sampled_mark
estimated_number"""
FIELDS_BY_VERSION = {
    CURRENT: FIELDS.replace("tag_status", "tag_status unresolved_reason")
    .replace("estimated_number", "number_cwt_estimated")
    .split(),
    FORMER: FIELDS.split(),
}
TAG_READ, UNRESOLVED, BLANK_WIRE = "1", "7", "9"
BLANK_CODE, BLANK_WIRE_TYPE = "BLANK", "16"
LONGEST_ID = 10
WIDTHS = {
    "reporting_agency": 10,
    "sampling_agency": 10,
    "recovery_id": LONGEST_ID,
    "recovery_location_code": 19,
}
REQUIRED = (
    "reporting_agency",
    "recovery_id",
    "species",
    "recovery_date",
    "fishery",
    "adclip_selective_fishery",
    "recovery_location_code",
    "recorded_mark",
    "tag_status",
    "sample_type",
)
SAMPLE_TYPES = set("1234567")
SAMPLES_OF_A_CATCH = set("1246")
SAMPLE_WITHOUT_ESTIMATE = "5"
CATCH_FIELDS = ("period_type", "period", "catch_sample_id")
LENGTH_FIELDS = ("length", "length_code", "length_type")
LONGEST_CHINOOK, LONGEST_OTHER = 1600, 1300


def clean_version(text: str) -> str:
    version = CURRENT if text == "5" else text
    if version not in FIELDS_BY_VERSION:
        raise Refused({"format_version": f"{shown(text)} is not {CURRENT} or {FORMER}."})
    return version


def in_version(row: Row, version: str) -> Row:
    """A row under 4.1's names, as this version has it."""
    location = row.get("recovery_location_code") or ""
    location = location.replace(" ", "^") if version == CURRENT else location.replace("^", " ")
    return row | {
        "format_version": version,
        "recovery_location_code": location.rstrip() or None,
        "number_cwt_estimated": row.get("estimated_number"),
    }


def faults(row: Row) -> dict[str, str]:
    """The rules that a row breaks, by field."""
    cells = {name: _text(row.get(name)) for name in FIELDS_BY_VERSION[row["format_version"]]}
    found = {name: "It is required." for name in REQUIRED if not cells[name]}
    for name, text in cells.items():
        if not (text.isascii() and text.isprintable()) or re.search(r'^[-=+@]|"', text):
            found[name] = (
                f"{shown(text)} must be plain ASCII with no quotation mark, and must not start "
                "like a formula."
            )
        elif name in WIDTHS and len(text) > WIDTHS[name]:
            found[name] = f"{shown(text)} is over {WIDTHS[name]} characters long."
    if " " in cells["recovery_id"]:
        found["recovery_id"] = f"{shown(cells['recovery_id'])} must have no blanks."
    return found | _sample_faults(cells, row) | _tag_faults(cells) | _length_faults(cells)


def _sample_faults(cells: dict[str, str], row: Row) -> dict[str, str]:
    kind = cells["sample_type"]
    if kind and kind not in SAMPLE_TYPES:
        return {"sample_type": "It must be from 1 to 7."}
    if kind in SAMPLES_OF_A_CATCH:
        return {name: f"Sample type {kind} needs it." for name in CATCH_FIELDS if not cells[name]}
    if kind == SAMPLE_WITHOUT_ESTIMATE and row.get("estimated_number") != 0:
        return {"estimated_number": f"Sample type {kind} needs an estimated number of 0."}
    return {}


def _tag_faults(cells: dict[str, str]) -> dict[str, str]:
    status, code, found = cells["tag_status"], cells["tag_code"], {}
    is_blank_wire = re.fullmatch(rf"(\d\d)?{BLANK_CODE}", code)
    if status == TAG_READ:
        if not code:
            found["tag_code"] = "A tag that was read needs its tag code."
        elif is_blank_wire:
            found["tag_status"] = f"With the code {code}, the status is “Blank wire”."
        if not cells["tag_type"]:
            found["tag_type"] = "A tag that was read needs its type."
    elif status == BLANK_WIRE:
        if not is_blank_wire:
            found["tag_code"] = "Blank wire's code is BLANK, alone or after the agency's prefix."
        if cells["tag_type"] != BLANK_WIRE_TYPE:
            found["tag_type"] = f"Blank wire's type is {BLANK_WIRE_TYPE}."
    elif status == UNRESOLVED and cells.get("unresolved_reason") == "":
        found["unresolved_reason"] = "An unresolved tag needs its reason."
    return found


def _length_faults(cells: dict[str, str]) -> dict[str, str]:
    given = [cells[name] for name in LENGTH_FIELDS]
    if any(given) and not all(given):
        return {"length": "A length, its code and its type come together or not at all."}
    is_chinook = cells["species"] == str(RMIS_SPECIES["chinook"])
    longest = LONGEST_CHINOOK if is_chinook else LONGEST_OTHER
    if cells["length"] and float(cells["length"]) > longest:
        return {"length": f"RMIS takes at most {longest:,} mm for this species."}
    return {}


def write(rows: Iterable[Row], version: str) -> bytes:
    """Every value in double quotes, and empty fields bare. The rows have no faults."""
    names = FIELDS_BY_VERSION[version]
    lines = [names, *([_text(row.get(name)) for name in names] for row in rows)]
    quoted = (",".join(f'"{text}"' if text else "" for text in line) for line in lines)
    return "".join(f"{line}\r\n" for line in quoted).encode("ascii")


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6f}".rstrip("0").removesuffix(".")
    return "" if value is None else str(value)
