"""The share of the escapement that strayed from other stocks (Southeast plan 2015)."""

from collections import Counter
from collections.abc import Iterator, Sequence

from estimation.engine.tables import SPECIES, Column, Row, Table
from estimation.methods.marked_fraction import stray_share
from estimation.topics.cwt.returns import Tally

ALL = "all"
STRAYS = Table(
    "cwt-strays",
    "Strays' share of the escapement",
    "A row per species for all strays, and one per origin. Unclipped strays cannot be seen.",
    (
        SPECIES,
        Column("origin", "text", "Origin", "all, or where the fish were released."),
        Column("examined", "integer", "Examined", "Fish checked for an adipose clip.", "fish"),
        Column("clipped", "integer", "Clips", "Those without an adipose fin.", "fish"),
        Column("tags", "integer", "Tags read", "Heads whose tag the lab has read.", "tags"),
        Column("strays", "integer", "Stray tags", "Those that are of this origin.", "tags"),
        Column("share", "number", "Share", "Clipped strays as a share of the escapement."),
        Column("share_se", "number", "SE", "Its standard error."),
        Column("note", "text", "Note", "How it was reached, or why it is missing."),
    ),
)


def stray_rows(
    species: str, tallies: Sequence[Tally], heads: Sequence[Row], *, tagged_here: bool
) -> Iterator[Row]:
    """Where the river's own fish are not tagged, every clipped fish is a stray."""
    examined = sum(tally.examined for tally in tallies if tally.species == species)
    clipped = sum(tally.clipped for tally in tallies if tally.species == species)
    read = [
        head
        for head in heads
        if head["species"] == species and head["origin"] in ("valid", "stray", "unlisted")
    ]
    origins = Counter(_origin(head) for head in read if head["origin"] != "valid")
    counts = {"examined": examined, "clipped": clipped, "tags": len(read)}
    for origin, strays in [(ALL, origins.total()), *sorted(origins.items())]:
        row: Row = {"species": species, "origin": origin, "strays": strays} | counts
        if tagged_here and clipped and not read:
            yield row | {"note": "No tag has been read yet, to tell strays from this river's fish."}
            continue
        share = stray_share(**counts, strays=strays)
        if origin == ALL and clipped and not tagged_here:
            row["note"] = (
                "No release of this river's is on record, so every clip counts as a stray."
            )
        elif not share.value:
            # Its SE of zero would pass for certainty.
            yield row | {"share": 0, "note": "No stray was found, though a few could be missed."}
            continue
        yield row | {"share": share.value, "share_se": share.se}


def _origin(head: Row) -> str:
    if head["origin"] == "unlisted":
        return "No listed release"
    return str(head["release_site"] or "Another stock")
