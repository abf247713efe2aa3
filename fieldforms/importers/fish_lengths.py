"""Fish lengths: what a heading says was measured, and in which unit."""

import re
import statistics

from fieldforms.errors import Refused
from fieldforms.importers import spellings
from fieldforms.importers.report import WARNING, Report
from fieldforms.importers.table import FileTable, Row
from fieldforms.importers.vocabulary import column_key, phrases
from fieldforms.kinds import shown

MILLIMETRES = {"mm": 1, "cm": 10, "in": 25.4}
# No adult salmon is this short in millimetres, nor this long in centimetres.
CENTIMETRES_BELOW = 160
NOT_MEASURED = (0, -1, -9, -99, -999, -9999)
_UNITS = {"mm": "mm", "millimeters": "mm", "millimetres": "mm", "cm": "cm", "centimeters": "cm"}
_UNITS |= {"centimetres": "cm", "in": "in", "inch": "in", "inches": "in", '"': "in"}
_WITH_UNIT = re.compile(r'(.*\d)\s*([a-z]+|")\.?', re.IGNORECASE)
MEASURES: dict[str | None, tuple[str, ...]] = {
    None: ("",),
    "mef": phrases(
        "mef, metf, meft, mefl, meff, me fork, mid eye fork, mid eye to fork, mid eye to tail fork,"
        "mid eye to fork of tail"
    ),
    "fork": phrases("fork, fl, snf, stf, tsft, nose fork, snout fork, snout to fork, frk"),
    "poh": phrases("poh, pohl, post orbital hypural, post orbit to hypural"),
    "meh": phrases("meh, mehp, meps, me hypural, mid eye hypural, mid eye to hypural"),
}
# What each heading of a length says of its type.
LENGTHS = {
    column_key(f"{name}{unit}"): length_type
    for length_type, words in MEASURES.items()
    for word in words
    for name in (f"length{word}", f"{word}length", f"{word}len", word or "fish length")
    for unit in ("", "mm", "cm", "in", "inch", "inches", "in mm", "in cm", "in inches")
}


class UnitUnknown(Refused):
    pass


def length_scale(table: FileTable, column: str) -> float:
    """Millimetres to the unit of a column of fish lengths."""
    at = table.position(column)
    if at is None:
        return 1
    heading = table.headings[at]
    named = re.search(r"([cm]m|inch|inches|(?<!f)(?<!orig)in)$", column_key(heading))
    stated = _UNITS[named[0]] if named else table.units.get(at)
    if unit := stated or table.hints.length_unit:
        return MILLIMETRES.get(unit, 1)
    readings = (spellings.number_readings(row.cells[at]).values() for row in table.rows[:2000])
    lengths = [length for found in readings if (length := max(found, default=0)) > 0]
    if lengths and (typical := statistics.median(lengths)) < CENTIMETRES_BELOW:
        raise UnitUnknown(
            f"{table.name}, column {shown(heading)}: lengths of about {typical:g} could be in cm "
            "or in mm, or in inches. Say which with --length-unit cm or --length-unit in or "
            "--length-unit mm."
        )
    return 1


def scale_of(unit: str) -> float:
    if unit.lower().rstrip(".") not in _UNITS:
        raise ValueError(f"{shown(unit)} is not mm, cm or inches.")
    return MILLIMETRES[_UNITS[unit.lower().rstrip(".")]]


def millimetres(row: Row, column: str, scale: float) -> float | None:
    """A cell's own unit, as in `812 mm`, comes before its column's."""
    text, unit = row.text(column) or "", ""
    written = None if text.isdigit() else _WITH_UNIT.fullmatch(text)
    if written and (known := _UNITS.get(written[2].lower())):
        scale, unit = MILLIMETRES[known], text[written.start(2) :]
    length = row.number(column, whole=scale == 1, unit=unit)
    return None if length is None else round(length * scale, 6)


def whole_length(row: Row, column: str, scale: float, report: Report) -> int | None:
    """Zero, -1, -999 and the like stand for a fish that was not measured."""
    length = millimetres(row, column, scale)
    if length is not None and length > 0 and (length.is_integer() or scale == MILLIMETRES["in"]):
        return round(length)
    if (text := row.text(column)) is None:
        return None
    item = f"{row.place(column)}: {shown(text)}"
    if length is None or round(length / scale) in NOT_MEASURED:
        report.note("Length read as not measured", item, WARNING)
        return None
    report.note("Length rounded to the millimetre", item, WARNING)
    return round(length)
