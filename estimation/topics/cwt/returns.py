"""What one season knows of coded wire tags, for the analysis that pools the years."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.fish.loading import BY_DATE, age_of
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
    "age_years",
)


class Tally(NamedTuple):
    species: str
    age: str | None
    examined: int
    clipped: int


@dataclass(frozen=True)
class Head:
    species: str
    cinch: str
    date: str
    status: str | None
    tag_code: str | None
    age: str | None


@dataclass(frozen=True)
class TagRelease:
    tag_code: str
    species: str
    brood_year: int
    stage: str | None
    other_stock: bool
    release_site: str | None


@dataclass
class SeasonTags:
    tallies: list[Tally] = field(default_factory=list)
    heads: list[Head] = field(default_factory=list)
    releases: list[TagRelease] = field(default_factory=list)
    # The values of `cwt_summary` records.
    summaries: list[dict[str, Any]] = field(default_factory=list)


def compute(context: Context) -> Output:
    season = context.season
    captures = Fish.counting(season).order_by(BY_DATE, "entry_order")
    fish = []
    if captures.exclude(adipose_clip=None, cinch=None).exists():
        fish = _examined(captures.values(*FISH_FIELDS, *MARK_FIELDS))
    by_cinch = {serial_key(each["cinch"]): each for each in fish if each["cinch"]}
    # A head entered twice counts once, by the entry that has a lab result.
    heads = {}
    for head in sorted(CwtHead.counting(season), key=lambda h: (bool(h.tag_status), h.entry_order)):
        owner = by_cinch.get(serial_key(head.cinch))
        heads[serial_key(head.cinch)] = Head(
            species=owner["species"] if owner else head.species,
            cinch=head.cinch,
            date=head.date.isoformat(),
            status=head.tag_status,
            tag_code=head.tag_code,
            age=owner["age"] if owner else None,
        )
    examined = Counter((each["species"], each["age"]) for each in fish)
    clipped = Counter((f["species"], f["age"]) for f in fish if f["adipose_clip"] or f["cinch"])
    releases = CwtRelease.counting(season).order_by("tag_code")
    summaries = CwtSummary.counting(season).order_by("entry_order")
    details = SeasonTags(
        [Tally(*group, count, clipped[group]) for group, count in examined.items()],
        sorted(heads.values(), key=lambda head: (head.date, head.cinch)),
        [TagRelease(*each) for each in releases.values_list(*(f.name for f in fields(TagRelease)))],
        list(summaries.values(*CwtSummary.form.fields)),
    )
    return Output(details=as_details(details))


def _examined(captures: Iterable[Any]) -> list[Values]:
    """Each fish checked for an adipose clip, once however often it was caught."""
    fish: list[Values] = []
    tagged: dict[tuple[str, str], Values] = {}
    for capture in captures:
        capture["age"] = age_of(capture)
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
