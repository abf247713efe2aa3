"""The lists that travel to the labs with heads and with scale cards."""

import datetime
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from estimation.engine.tables import DATE, SPECIES, Column, Row, Table
from estimation.web.documents import cells
from estimation.web.documents.blocks import Document, Field, Grid, Heading, Paragraph
from estimation.web.wording import BLANK, long_date, plural
from fieldforms.fish_kinds import LENGTH_TYPE, SEX, serial_key
from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.models.cwt import TAG_STATUS, CwtHead
from fieldforms.protocol.sampling import SamplingSettings
from fieldforms.species import species_name

NOT_PROCESSED = "8"
_FISH = (
    DATE,
    SPECIES,
    Column("site", "text", "Site", "The site's name."),
    Column("stream_code", "text", "Stream code", "The site's stream code."),
    Column("sex", "text", "Sex", "male, female or unknown."),
    Column("length", "integer", "Length", "As measured.", "mm"),
    Column("length_type", "text", "Length type", f"One of {', '.join(LENGTH_TYPE.labels)}."),
)
HEAD_SHIPMENT = Table(
    "head-shipment",
    "Head shipment",
    "The heads to pack for the tag lab, by cinch number.",
    (
        Column("cinch", "text", "Cinch", "The number on the head's strap."),
        Column("sample_number", "text", "Sample", "The day's sample."),
        *_FISH,
        Column("tag_status", "text", "Lab status", "Empty until the lab reports."),
        Column("note", "text", "Note", "What to check before shipping."),
    ),
)
SCALE_CARDS = Table(
    "scale-cards",
    "Scale cards",
    "The fish on each scale card, with room for the ageing lab's readings.",
    (
        Column("card", "text", "Card", "The scale card's number."),
        Column("column", "integer", "Column", "The fish's place on the card."),
        *_FISH,
        Column("age", "text", "Age", "European notation. Empty until it is read."),
        Column("age_error", "text", "Age error", "Why the scale could not be read."),
    ),
)


@dataclass(frozen=True)
class Head:
    """A head's own record, and the fish that has its cinch number. One of them may be missing."""

    record: CwtHead | None
    fish: Fish | None
    repeated: bool
    # What is known of it, in the columns of `HEAD_SHIPMENT`.
    row: Row


def _in_serial_order(text: str) -> list[str]:
    """Card 9 comes before card 10."""
    return [part.zfill(40) for part in re.split(r"(\d+)", serial_key(text))]


def _described(season: Season, *records: CwtHead | Fish | None) -> Row:
    """From the first record that has each value. A length keeps its own record's type."""
    known = [record for record in records if record]
    site = next((record.site for record in known if record.site), None)
    measured = next((record for record in known if record.length), None)
    usual = SamplingSettings.of(season).length_type
    return {
        "date": next((record.date.isoformat() for record in known if record.date), None),
        "species": known[0].species,
        "site": site and site.name,
        "stream_code": (site and site.stream_code) or None,
        "sex": next((record.sex for record in known if record.sex), None),
        "length": measured and measured.length,
        "length_type": measured and (measured.length_type or usual),
    }


def heads(season: Season) -> list[Head]:
    taken = Fish.counting(season).exclude(cinch=None).select_related("site")
    fish = {serial_key(each.cinch or ""): each for each in taken.order_by("entry_order")}
    records = list(CwtHead.counting(season).select_related("site").order_by("entry_order"))
    entered = Counter(serial_key(record.cinch) for record in records)
    found = []
    for record in records:
        owner, repeated = fish.get(serial_key(record.cinch)), entered[serial_key(record.cinch)] > 1
        row = _described(season, record, owner)
        row |= {name: getattr(record, name) for name in ("cinch", "sample_number", "tag_status")}
        found.append(
            Head(record, owner, repeated, row | {"note": "Cinch repeated" if repeated else ""})
        )
    for key, owner in fish.items():
        if key not in entered:
            row = _described(season, owner) | {"cinch": owner.cinch, "note": "No head record"}
            found.append(Head(None, owner, False, row))
    return sorted(found, key=lambda head: _in_serial_order(head.row["cinch"]))


def scale_rows(season: Season) -> list[Row]:
    sampled = Fish.counting(season).exclude(card=None).select_related("site")
    rows = [
        _described(season, fish)
        | {name: getattr(fish, name) for name in ("card", "column", "age", "age_error")}
        for fish in sampled.order_by("entry_order")
    ]
    return sorted(rows, key=lambda r: (r["species"], _in_serial_order(r["card"]), r["column"] or 0))


def _common_fields() -> list[Field]:
    def length(row: Row) -> str:
        return f"{row['length']} {row['length_type'].upper()}" if row["length"] else BLANK

    return [
        cells.day(),
        cells.text("Site", "site"),
        cells.text("Sex", "sex", SEX.labels),
        Field("Length (mm)", length),
    ]


def _to_fill(label: str, name: str, words: Mapping[str, str] | None = None) -> Field:
    """A column left empty for a pencil."""
    return Field(
        label, lambda row: (words or {}).get(row.get(name, ""), row.get(name) or ""), False
    )


def _start(season: Season, what: str, contents: str, rows: list[Row]) -> Document:
    dates = sorted(datetime.date.fromisoformat(row["date"]) for row in rows if row["date"])
    if dates:
        contents += f", taken from {long_date(dates[0])} to {long_date(dates[-1])}"
    document = Document.about(season, what, f"{contents}.", short=True)
    if streams := {row["site"]: row["stream_code"] for row in rows if row["stream_code"]}:
        codes = "; ".join(f"{site} {code}" for site, code in streams.items())
        document.add(Paragraph(f"{codes}.", lead="Stream codes:"))
    return document


def head_list(season: Season, rows: list[Row]) -> Document:
    document = _start(season, "head shipment", plural(len(rows), "head"), rows)
    fields = [
        Field("Packed", lambda row: "☐", numeric=False),
        cells.text("Cinch", "cinch"),
        cells.text("Sample", "sample_number"),
        Field("Species", lambda row: species_name(row["species"]), numeric=False),
        *_common_fields(),
    ]
    optional = (("Lab status", "tag_status", TAG_STATUS.labels), ("Note", "note", None))
    fields += [_to_fill(*each) for each in optional if any(row.get(each[1]) for row in rows)]
    line = "_" * 22
    document.add(Grid("", fields, rows), Heading("Custody"))
    for step in ("Packed", "Received"):
        document.add(Paragraph(f"{line}   Date {line}   Boxes ______", lead=f"{step} by"))
    return document


def scale_list(season: Season, rows: list[Row]) -> Document:
    cards: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        cards.setdefault((row["species"], serial_key(row["card"])), []).append(row)
    contents = f"{plural(len(rows), 'fish', 'fish')} on {plural(len(cards), 'card')}"
    document = _start(season, "scale cards", contents, rows)
    fields = [
        cells.text("Column", "column"),
        *_common_fields(),
        _to_fill("Age", "age"),
        _to_fill("Error code", "age_error"),
    ]
    for (species, _), own in cards.items():
        document.add(Grid(f"Card {own[0]['card']}, {species_name(species)}", fields, own))
    return document


def awaits_lab(row: Row) -> bool:
    """For a row of either list."""
    read = row.get("tag_status") not in (None, NOT_PROCESSED)
    return not (read or row.get("age") or row.get("age_error"))
