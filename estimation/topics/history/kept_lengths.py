"""A season's measured fish, as its part of the river's length samples."""

from django.db.models import Q

from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.history.summaries import KeptLengths
from fieldforms.fish_kinds import serial_key
from fieldforms.models.asl import Fish
from fieldforms.protocol.sampling import SamplingSettings

# The imported samples' measure, with which no other is mixed.
MEF = "mef"


def compute(context: Context) -> Output:
    measure = Q(length_type=MEF)
    if SamplingSettings.of(context.season).length_type == MEF:
        measure |= Q(length_type=None)
    fish = Fish.counting(context.season).filter(measure, recapture=False).exclude(length=None)
    lengths: KeptLengths = {}
    tags = set()
    for species, sex, length, tag in fish.order_by("date", "entry_order").values_list(
        "species", "sex", "length", "tag"
    ):
        # Each species may have its own series of tags.
        key = species, serial_key(tag or "")
        if length is not None and not (tag and key in tags):
            lengths.setdefault(species, {}).setdefault(sex or "unknown", []).append(length)
            tags.add(key)
    return Output(details=lengths)


ANALYSIS = Analysis("kept_lengths", compute, inputs=("fish",), version=2)
