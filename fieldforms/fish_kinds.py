"""Kinds of value and code lists that describe a fish."""

import re
from typing import Any

from fieldforms.kinds import Choice, StoredAsText, Whole, shown

LENGTH = Whole(1, 2500)
YEAR = Whole(1900, 2200)
SEX = Choice({"male": "Male", "female": "Female", "unknown": "Unknown"})
LENGTH_TYPE = Choice(
    {
        "mef": "Mid-eye to fork",
        "fork": "Snout to fork",
        "poh": "Post-orbit to hypural",
        "meh": "Mid-eye to hypural",
    }
)
# The codes of the Pacific Salmon Commission's exchange format.
RMIS_SPECIES = {"chinook": 1, "coho": 2, "steelhead": 3, "sockeye": 4, "chum": 5, "pink": 6}
RMIS_LENGTH_TYPES = {"fork": 0, "mef": 1}
# ADF&G's codes. Regions add their own, so the field takes any short text.
AGE_ERRORS = {
    "1": "Otolith",
    "2": "Inverted",
    "3": "Regenerated",
    "4": "Illegible",
    "5": "Missing",
    "6": "Resorbed",
    "7": "Wrong species",
    "8": "Not the preferred scale",
}


class Age(StoredAsText):
    """European notation: winters in fresh water, a point, winters at sea. `13` reads as `1.3`."""

    name = "age"

    def clean(self, raw: object) -> str:
        parts = re.fullmatch(r"([0-9])[.,]?([0-9])", str(raw).strip())
        if not parts:
            raise ValueError(f"{shown(raw)} is not an age in European notation, such as 1.3.")
        return f"{parts[1]}.{parts[2]}"

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": r"^[0-9]\.[0-9]$"}


def total_age(age: str) -> int:
    """Freshwater and ocean winters, plus the winter in the gravel."""
    freshwater, ocean = age.split(".")
    return int(freshwater) + int(ocean) + 1


class TagCode(StoredAsText):
    """A coded wire tag's code as the coastwide database spells it: `04-38-03` is `043803`."""

    name = "tag_code"

    def clean(self, raw: object) -> str:
        code = re.sub(r"[\s/-]", "", str(raw)).upper()
        if not re.fullmatch(r"[0-9A-Z*!#$]{6,14}|BLANK", code):
            raise ValueError(f"{shown(raw)} is not a tag code such as 04-38-03.")
        return code

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string", "pattern": "^([0-9A-Z]{6,14}|BLANK)$"}


def serial_key(text: str) -> str:
    """What tag, cinch and card numbers are matched by: `a-0012` and `A12` are one tag."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\s-]", "", text).upper())
