"""What one season knows of coded wire tags, for the analysis that pools the years."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from estimation.engine.registry import Analysis, Context, Output
from fieldforms.definitions import Values
from fieldforms.fish_kinds import serial_key
from fieldforms.models.asl import MARK_FIELDS, Fish, bears_mark
from fieldforms.models.cwt import CwtHead, CwtRelease, CwtSummary

FISH_FIELDS = (
    "species",
    "event",
    "recapture",
    "adipose_clip",
    "cinch",
    "age",
)


def compute(context: Context) -> Output:
    season = context.season
    captures = Fish.counting(season).order_by("date", "entry_order")
    fish = []
    if captures.exclude(adipose_clip=None, cinch=None).exists():
        fish = _examined(captures.values(*FISH_FIELDS, *MARK_FIELDS))
    by_cinch = {serial_key(each["cinch"]): each for each in fish if each["cinch"]}
    # A head entered twice counts once, by the entry that has a lab result.
    heads = {}
    for head in sorted(CwtHead.counting(season), key=lambda h: (bool(h.tag_status), h.entry_order)):
        owner = by_cinch.get(serial_key(head.cinch))
        heads[serial_key(head.cinch)] = {
            "species": owner["species"] if owner else head.species,
            "cinch": head.cinch,
            "date": head.date.isoformat(),
            "status": head.tag_status,
            "tag_code": head.tag_code,
            "age": owner["age"] if owner else None,
        }
    examined = Counter((each["species"], each["age"]) for each in fish)
    clipped = Counter((f["species"], f["age"]) for f in fish if f["adipose_clip"] or f["cinch"])
    details: dict[str, Any] = {
        "tallies": [[*group, count, clipped[group]] for group, count in examined.items()],
        "heads": sorted(heads.values(), key=lambda head: (head["date"], head["cinch"])),
        "releases": list(
            CwtRelease.counting(season)
            .order_by("tag_code")
            .values("tag_code", "species", "brood_year", "stage", "other_stock", "release_site")
        ),
        "summaries": list(
            CwtSummary.counting(season).order_by("entry_order").values(*CwtSummary.form.fields)
        ),
    }
    return Output(details={name: value for name, value in details.items() if value})


def _examined(captures: Iterable[Any]) -> list[Values]:
    """Each fish checked for an adipose clip, once however often it was caught."""
    fish: list[Values] = []
    tagged: dict[tuple[str, str], Values] = {}
    for capture in captures:
        key = (capture["species"], serial_key(capture["tag"] or ""))
        if first := tagged.get(key):
            first |= {n: capture[n] for n in ("adipose_clip", "cinch", "age") if first[n] is None}
            continue
        seen_before = capture["recapture"] or (
            bears_mark(capture) and capture["event"] == "recovery"
        )
        # Its earlier capture cannot be found, so it adds nothing unless its head was taken now.
        if not seen_before or capture["cinch"]:
            fish.append(capture)
            if capture["tag"]:
                tagged[key] = capture
    return [each for each in fish if each["adipose_clip"] is not None or each["cinch"]]


ANALYSIS = Analysis(
    "cwt_returns",
    compute,
    inputs=("fish", "cwt_head", "cwt_release", "cwt_summary"),
    order=70,
    version=2,
)
