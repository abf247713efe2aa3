"""The codes and spellings of age-sex-length sheets. What cannot be read raises ValueError."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from fieldforms.importers.table import Row, heading_key
from fieldforms.kinds import Choice, Kind, YesNo, shown

T = TypeVar("T")
SEXES = {"m": "male", "1": "male", "male": "male", "f": "female", "2": "female", "female": "female"}
SEXES |= {"jack": "male", "buck": "male", "♂": "male", "hen": "female", "♀": "female"}
UNKNOWN_SEXES = {"u", "unk", "unknown", "?", "0", "3", "-1", "9"}
# Spellings beyond each field's own codes and labels, without case, spaces or punctuation.
CODES = {
    "event": {"1": "marking", "mark": "marking", "tagging": "marking", "m": "marking"}
    | {"first": "marking", "event1": "marking", "tag": "marking", "marked": "marking"}
    | {"2": "recovery", "recapture": "recovery", "recap": "recovery", "r": "recovery"}
    | {"second": "recovery", "event2": "recovery"},
    "length_type": {"metf": "mef", "mideyefork": "mef", "mideyetoforkoftail": "mef"}
    | {"fl": "fork", "snf": "fork", "tsft": "fork", "forklength": "fork"},
    "condition": {"spawnedout": "post", "postspawn": "post", "spent": "post", "carcass": "dead"},
    "fate": {"alive": "released", "killed": "sacrificed", "adsac": "sacrificed"}
    | {"dead": "died", "mort": "died", "mortality": "died"},
    "method": {"aerial": "plane", "air": "plane", "airplane": "plane", "fixedwing": "plane"}
    | {"heli": "helicopter", "ground": "foot", "walk": "foot", "streamwalk": "foot"}
    | {"raft": "boat", "float": "boat", "canoe": "boat", "swim": "snorkel"},
    "gear": {"setgill": "set_net", "driftgill": "drift_net", "beachseine": "seine"},
}
_TICKS = {"x": True, "✓": True, "t": True, "present": True, "clipped": True}
_TICKS |= {"f": False, "absent": False, "none": False, "unclipped": False}
_NO_TAG = {"0", "n", "no", "none", "notag", "nt", "untagged", "unmarked", "false"}
_UNREAD_TAG = {"", "y", "yes", "true", "unread", "unreadable", "unknown", "unk"}
# One point is left alone: `12.000` is as likely to be 12.
GROUPED = re.compile(r"[1-9]\d{0,2}(([, ]\d{3})+|(\.\d{3}){2,})")
# The batch mark of a fish that is only known to be marked.
MARKED = "marked"
LOST_TAG = {"lost", "taglost", "losttag", "tagloss", "tl", "shed", "missing"}


def in_cell(row: Row, column: str, read: Callable[[str], T]) -> T | None:
    """What `read` makes of a cell, with its place added to any complaint."""
    text = row.text(column)
    try:
        return None if text is None else read(text)
    except ValueError as error:
        raise row.bad(str(error), column) from None


def code(text: str) -> str:
    """A code that a spreadsheet took for a number: `12.0` was `12`."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", text)


def choice(name: str, kind: Choice, text: str) -> str:
    known = {heading_key(each): key for key, label in kind.labels.items() for each in (key, label)}
    return (known | CODES.get(name, {})).get(heading_key(code(text))) or kind.clean(text)


def yes_no(text: str) -> bool:
    tick = _TICKS.get(text.lower())
    return YesNo().clean(code(text)) if tick is None else tick


def plain(name: str, kind: Kind[Any], text: str) -> Any:
    """A choice, a yes or no, or text."""
    if isinstance(kind, Choice):
        return choice(name, kind, text)
    return yes_no(text) if isinstance(kind, YesNo) else kind.clean(code(text))


def tag(text: str) -> dict[str, Any]:
    """A tag cell holds a number, or a word for a tag that is absent or could not be read."""
    if text.isascii() and text.isdigit() and text != "0":
        return {"tag": text}
    word = heading_key(code(text))
    if word in _NO_TAG | LOST_TAG:
        return {"tag_present": False}
    if word in _UNREAD_TAG:
        return {"tag_present": True}
    if number := re.fullmatch(r"(\d)[.,](\d+)e\+(\d{1,2})", text, re.IGNORECASE):
        if len(number[2]) >= int(number[3]) >= len(number[2].rstrip("0")):
            return {"tag": number[1] + number[2][: int(number[3])]}
        raise ValueError(f"{shown(text)} is a tag number that a spreadsheet has rounded.")
    return {"tag": re.sub("[,. ]", "", text) if GROUPED.fullmatch(text) else code(text)}


def age(text: str) -> dict[str, str]:
    """An age in European notation, or the error code that stands in its place."""
    text = re.sub(r"(?<=\d)[eE]\+0+$", "", text)
    if parts := re.fullmatch(r"(\d?)[.,](\d)0*|(\d)(\d)(?:[.,]0+)?", text, re.ASCII):
        return {"age": f"{parts[1] or parts[3] or 0}.{parts[2] or parts[4]}"}
    if re.fullmatch(r"\d[.,]\d(0{5,}|9{5,})\d*", text, re.ASCII):
        return {"age": f"{float(text.replace(',', '.')):.1f}"}
    if error := re.fullmatch(r"e[ -]?(\d{1,2})", text, re.IGNORECASE):
        return {"age_error": error[1]}
    # Such as R for regenerated, or x.3 where only the ocean age could be read.
    if re.fullmatch(r"[a-z?]{1,10}\d?|[a-z?][.,][\da-z?]|\d[.,][a-z?]", text, re.IGNORECASE):
        return {"age_error": text}
    if re.fullmatch(r"\d", text):
        raise ValueError(
            f"{shown(text)} could be {text}.0, 0.{text} or a total age. "
            "Say which with --age-notation european or --age-notation total."
        )
    if re.search(r"\d[-/. ]+([a-z]{3}|\d+[-/.]\d)|^[a-z]{3}[- ]\d|^\d{5}$", text, re.IGNORECASE):
        raise ValueError(
            f"{shown(text)} looks like an age that a spreadsheet turned into a date. "
            "Format the column as text and type the age again."
        )
    raise ValueError(f"{shown(text)} is not an age in European notation, such as 1.3.")
