"""Which sampled fish stand for the run, and how many fish each stands for."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass
from math import isclose
from typing import NamedTuple, TypeVar

from estimation.methods.captures import Capture, filled_in, first_captures
from estimation.methods.composition import (
    Share,
    Sizes,
    mean_length,
    share_of,
    simple_shares,
    simulated_shares,
    stratified_shares,
)
from estimation.methods.estimates import Estimate, product, total

G = TypeVar("G", bound=Hashable)


class Group(NamedTuple):
    """`fish` of the `sample` that could be classified were in this group."""

    fish: int
    sample: int
    share: Share


@dataclass(frozen=True)
class Weighting:
    """A sample in strata: one that is random, several with `abundances`, or several `sizes`."""

    strata: dict[str, list[Capture]]
    # The whole that the sample stands for, if it is known.
    abundance: Estimate | None = None
    abundances: Sequence[Estimate] = ()
    sizes: Sizes | None = None
    draws: int = 10_000

    @property
    def fish(self) -> list[Capture]:
        return [fish for stratum in self.strata.values() for fish in stratum]

    def weights(self) -> list[float]:
        """Each stratum's relative abundance."""
        if self.sizes:
            return [float(fish) for fish in self.sizes.abundances()]
        return [each.value for each in self.abundances] or [1.0]

    def among(self, known: Callable[[Capture], Hashable | None]) -> "Weighting":
        """The strata to use for a quantity that only the `known` fish have."""
        return self

    def mean_lengths(self, group_of: Callable[[Capture], G | None]) -> dict[G, Estimate]:
        """Those of the sample, unweighted."""
        lengths = defaultdict(list)
        for fish in self.fish:
            if fish.length and (group := group_of(fish)) is not None:
                lengths[group].append(fish.length)
        return {group: mean_length(own) for group, own in lengths.items()}

    def shares(self, group_of: Callable[[Capture], G | None]) -> dict[G, Group]:
        """The share of each group, among the fish for which `group_of` gives one."""
        tallies = [Counter(map(group_of, stratum)) for stratum in self.strata.values()]
        groups = list(dict.fromkeys(g for tally in tallies for g in tally if g is not None))
        if not groups:
            return {}
        counts = [[tally[group] for group in groups] for tally in tallies]
        sampled = [sum(column) for column in zip(*counts, strict=True)]
        if self.sizes:
            shares = simulated_shares(counts, self.sizes, draws=self.draws)
        elif self.abundances:
            shares = self._stratified(counts)
        else:
            shares = simple_shares(sampled, self.abundance)
        return {
            group: Group(fish, sum(sampled), share)
            for group, fish, share in zip(groups, sampled, shares, strict=True)
        }

    def _stratified(self, counts: list[list[int]]) -> list[Share]:
        covered = [k for k, row in enumerate(counts) if any(row)]
        shares = stratified_shares(
            [counts[k] for k in covered], [self.abundances[k] for k in covered]
        )
        if self.abundance is None:
            return [Share(share.proportion) for share in shares]
        if isclose(self.abundance.value, total(self.abundances).value):
            return shares
        # The adopted abundance is another estimate than the strata's sum: they give only weights.
        held = total(self.abundances[k] for k in covered).value / total(self.abundances).value
        part = product(self.abundance, Estimate(held, 0))
        return [share_of(share.proportion, part) for share in shares]


def rescaled(parts: Sequence[Estimate], whole: Estimate) -> list[Estimate]:
    """The parts in their own proportions, made to add up to `whole`."""
    summed = total(parts)
    by = whole.value / summed.value if summed.value else 0
    if whole.variance is None:
        return [Estimate(part.value * by) for part in parts]
    spread = whole.variance / summed.variance if summed.variance else 0
    return [Estimate(part.value * by, (part.variance or 0) * spread) for part in parts]


def sampled_fish(captures: Sequence[Capture], events: Collection[str]) -> list[Capture]:
    """Each fish caught in these events, once. A tag links it to an age read from either."""
    firsts = first_captures(captures)
    marks = {fish.tag: fish for fish in firsts if fish.event == "marking" and fish.tag}
    recovered = {fish.tag: fish for fish in firsts if fish.event == "recovery" and fish.tag}
    sample = []
    for fish in firsts:
        counted_at_recovery = "recovery" in events and fish.event == "marking"
        if fish.event not in events or (counted_at_recovery and fish.tag in recovered):
            continue
        if fish.event == "recovery" and fish.batch and not fish.tag and "marking" in events:
            continue
        other = {"marking": recovered, "recovery": marks}.get(fish.event, {}).get(fish.tag or "")
        if other is None:
            sample.append(fish)
        elif "marking" in events and "recovery" in events:
            sample.append(filled_in(fish, other))
        else:
            sample.append(fish._replace(age=fish.age or other.age))
    return sample


def choose_sample(
    size_selective: set[str], sex_selective: set[str], *, aged: Collection[str]
) -> tuple[tuple[str, ...], str | None]:
    """The events to use, and whether to stratify by `size` or `sex` (Unuk 2014, appendix D).

    The arguments name the events that were selective, and those in which fish were aged. An event
    with no selectivity is preferred, and then one with a single kind.
    """
    events = [event for event in ("recovery", "marking") if event in aged or not aged]
    if not size_selective and not sex_selective:
        return ("marking", "recovery"), None
    event = min(events, key=lambda each: (each in size_selective) + (each in sex_selective))
    if event in size_selective:
        return (event,), "size"
    return (event,), "sex" if event in sex_selective else None
