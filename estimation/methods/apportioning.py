"""A day's sonar passage by species, from the mixture's draws (2019 plan, eq. 1–8 and 46)."""

from dataclasses import dataclass

import numpy as np

from estimation.methods.arrays import Booleans, Floats, Integers
from estimation.methods.expansion import Design, Expansion, expand
from estimation.methods.mixture import Components


@dataclass(frozen=True)
class Targets:
    """An entry for each target in a usable block. `direction` is 1 upstream and −1 down."""

    length: Floats
    logit: Floats
    direction: Integers
    day: Integers
    hour: Integers
    block: Integers


@dataclass(frozen=True)
class Apportioned:
    """`apportionment` is the third term of eq. 46, which the two species share."""

    species: tuple[Expansion, Expansion]
    apportionment: Floats
    # What each species' expansion was made from, as day × hour × block.
    counts: tuple[Floats, ...] = ()


def apportion(
    components: Components,
    targets: Targets,
    usable: Booleans,
    design: Design,
    *,
    medians: bool = False,
    seed: int = 1,
) -> Apportioned:
    """`usable` is day × hour × block. A block's count is its posterior mean, or its median."""
    first, everything = np.where(usable, 0.0, np.nan), np.where(usable, 0.0, np.nan)
    np.add.at(everything, (targets.day, targets.hour, targets.block), targets.direction)
    shift = targets.hour // design.shift_hours
    shift_variance = np.zeros((len(usable), design.shifts))
    for d, i in np.unique(np.column_stack([targets.day, shift]), axis=0).tolist():
        own = np.flatnonzero((targets.day == d) & (shift == i))
        p = components.chances(targets.length[own], targets.logit[own])
        sign, place = targets.direction[own], (targets.hour[own], targets.block[own])
        # V(y): each fish's own doubt, plus the doubt in the parameters, which its shift shares.
        shift_variance[d, i] = (p * (1 - p)).sum(axis=1).mean() + (p * sign).sum(axis=1).var()
        if medians:
            draws = np.zeros((*usable.shape[1:], len(p)))
            drawn = np.random.default_rng([seed, i]).random(p.shape) < p
            np.add.at(draws, place, (drawn * sign).T)
            first[d] += np.median(draws, axis=2)
        else:
            np.add.at(first[d], place, p.mean(axis=0) * sign)

    one, other = expand(first, design), expand(everything - first, design)
    with np.errstate(divide="ignore", invalid="ignore"):
        expanded = (design.possible_periods / one.shift_periods) ** 2 * shift_variance
        within = np.where(one.shift_complete, expanded, 0).sum(axis=1)
        doubt = (design.shifts / one.complete_shifts) ** 2 * within
    return Apportioned((one, other), doubt, (first, everything - first))
