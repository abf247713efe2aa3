"""Sonar targets gathered into blocks, ready for the tower's expansion (2019 plan, eq. 1–8)."""

import numpy as np

from estimation.methods.arrays import Booleans, Floats, Integers


def block_sums(covered: Booleans, places: tuple[Integers, ...], passage: Floats) -> Floats:
    """Add each target's signed passage to its block. A covered block with no target is a zero."""
    sums = np.zeros(covered.shape)
    np.add.at(sums, places, passage)
    return np.where(covered, sums, np.nan)


def across_banks(counts: Floats) -> Floats:
    """Each bank sees part of the river, so a block that any bank lacks is NaN."""
    return np.asarray(counts.sum(axis=0)) if len(counts) else np.full(counts.shape[1:], np.nan)
