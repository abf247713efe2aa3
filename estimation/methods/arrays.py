"""Names for NumPy arrays by what they hold, and the draws that simulations share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]


def mirrored_normals(size: int, rng: np.random.Generator) -> Floats:
    """Standard normal draws in pairs of opposite sign, which steady a median."""
    half = rng.standard_normal(size // 2 + 1)
    return np.column_stack([half, -half]).ravel()[:size]
