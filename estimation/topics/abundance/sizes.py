"""Puts an estimate in the sizes of fish that the season's goal counts."""

import math
from dataclasses import replace

from estimation.engine.registry import Context
from estimation.methods.composition import all_sizes
from estimation.methods.estimates import Estimate, product, proportion
from estimation.methods.trust.judgement import Doubt, Trust
from estimation.methods.weighting import sampled_fish
from estimation.topics.abundance.offers import Offer
from estimation.topics.fish.loading import goal_size, load_catch, size_classifier
from estimation.web.documents.blocks import sentences


def for_goal(context: Context, offer: Offer) -> Offer:
    """By the share of large fish among those measured on the spawning grounds."""
    if offer.size_class == goal_size(context.season, offer.species):
        return offer
    captures = load_catch(context.season).captures.get(offer.species, [])
    sample = sampled_fish(captures, ("recovery", "sample"))
    sizes = list(filter(None, map(size_classifier(context.season), sample)))
    convert = _of_all_sizes if offer.size_class == "large" else _of_large_fish
    return convert(offer, sizes.count("large"), len(sizes))


def _of_large_fish(offer: Offer, large: int, measured: int) -> Offer:
    if measured < 2:
        reason = "The goal counts large fish, but too few fish were measured to tell their share."
        doubts = (*offer.every_doubt, Doubt(Trust.UNRELIABLE, reason))
        return replace(offer, basis=f"{offer.basis}, of all sizes", doubts=doubts)
    found = product(Estimate(offer.estimate, offer.variance), proportion(large, measured))
    if not large:
        # The share's variance is then zero, which would pass for certainty.
        found = Estimate(0.0)
        offer = replace(offer, note=f"None of the {measured:,} fish measured was large.")
    return _scaled(offer, found, "large", "times the share of large fish")


def _of_all_sizes(offer: Offer, large: int, measured: int) -> Offer:
    if large < 2:
        note = "It is of large fish. Too few fish were measured to add the smaller ones."
        return replace(offer, note=sentences([offer.note, note]))
    found = all_sizes(Estimate(offer.estimate, offer.variance), large_fish=large, measured=measured)
    return _scaled(offer, found, "all", "with smaller fish added by their share")


def _scaled(offer: Offer, found: Estimate, size_class: str, how: str) -> Offer:
    """A lopsided interval keeps its shape, and each side is widened by the share's own error."""
    lower = upper = None
    if offer.lower and offer.upper and offer.estimate > 0 and found.value and found.variance:
        ratio = found.value / offer.estimate
        added = 1.96 * math.sqrt(max(found.variance - ratio**2 * (offer.variance or 0), 0))
        lower = found.value - math.hypot(ratio * (offer.estimate - offer.lower), added)
        upper = found.value + math.hypot(ratio * (offer.upper - offer.estimate), added)
    return replace(
        offer,
        size_class=size_class,
        estimate=found.value,
        variance=found.variance,
        lower=lower,
        upper=upper,
        basis=f"{offer.basis}, {how}",
    )
