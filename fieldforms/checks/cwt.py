"""Heads, clips and tags that do not add up."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from fieldforms.checks.engine import Finding, Rule, about, add_rule, record_rule
from fieldforms.models import Season
from fieldforms.models.cwt import CwtSample, valid_tags
from fieldforms.services.changes import Entry
from fieldforms.services.cwt_tallies import cwt_tallies
from fieldforms.services.entries import read_entries

# Each is a part of the one before it.
NESTED_COUNTS = {
    "examined": "fish examined",
    "clipped": "adipose clips",
    "heads": "heads",
    "tagged": "valid tags",
}


@record_rule(
    "part_exceeds_whole", "Heads do not add up", ["cwt_sample", "cwt_summary", "cwt_release"]
)
def part_exceeds_whole(entry: Entry, season: Season) -> Iterator[Finding]:
    values = entry.values
    if entry.form.name == "cwt_summary":
        values = {**values, "tagged": valid_tags(values)}
    names = [name for name in NESTED_COUNTS if values.get(name) is not None]
    for whole, part in pairwise(names):
        if values[part] > values[whole]:
            message = (
                f"There are more {NESTED_COUNTS[part]} ({values[part]:,}) "
                f"than {NESTED_COUNTS[whole]} ({values[whole]:,})."
            )
            yield about(entry, message, field=part if part in entry.values else "valid_total")


@record_rule("head_without_clip", "Head from an unclipped fish", ["fish"])
def head_without_clip(entry: Entry, season: Season) -> Iterator[Finding]:
    if entry.values["cinch"] and entry.values["adipose_clip"] is False:
        message = "A head was taken, but the fish is entered as having its adipose fin."
        yield about(entry, message, field="adipose_clip", suggestion={"adipose_clip": True})


@record_rule("lab_result", "Lab status and tag code disagree", ["cwt_head"])
def lab_result(entry: Entry, season: Season) -> Iterator[Finding]:
    status, code = entry.values["tag_status"], entry.values["tag_code"]
    if status == "1" and not code:
        yield about(entry, "The lab read the tag, but its code is blank.", field="tag_code")
    elif code and status not in ("1", "9"):
        yield about(entry, f"Tag {code} is entered, but not as read.", field="tag_status")


def _sample_against_fish(
    season: Season, dates: set[str], written: Sequence[Entry]
) -> Iterator[Finding]:
    by_sampling = defaultdict(list)
    samples = CwtSample.counting(season).filter(date__range=(min(dates), max(dates)))
    for entry in read_entries(CwtSample.form, samples.order_by("entry_order")):
        by_sampling[entry.values["site"], entry.values["date"], entry.values["species"]].append(
            entry
        )
    if not by_sampling:
        return
    tallies = cwt_tallies(season, dates)
    for sampling, entries in by_sampling.items():
        # Two crews at one site each write a sample, so the day's samples are compared as one.
        said = {n: sum(e.values[n] for e in entries) for n in ("examined", "clipped", "heads")}
        tally, last, date = tallies[sampling], entries[-1], sampling[1]
        for name, number in said.items():
            if tally["examined"] and number != tally[name]:
                counted = NESTED_COUNTS[name].capitalize()
                message = f"{counted}: {number} on the sample, {tally[name]} among the day's fish."
                mend = {name: tally[name]} if len(entries) == 1 else None
                yield about(last, message, date, field=name, suggestion=mend)
        if said["heads"] != tally["head_records"]:
            listed = tally["head_records"]
            message = f"Heads: {said['heads']} on the sample, {listed} listed by cinch number."
            yield about(last, message, date, field="heads", detail="listed")


add_rule(
    Rule(
        "sample_against_fish",
        "Heads do not add up",
        ["cwt_sample", "cwt_head", "fish"],
        lambda entry: [entry.values["date"]] if entry.values["date"] else [],
        _sample_against_fish,
    )
)
