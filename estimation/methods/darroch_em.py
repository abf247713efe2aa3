"""Darroch's model fitted to many tables at once, by the EM algorithm, which keeps every β ≥ 0.

`m` is s × t × tables, `a` and `beta` are s × tables, and `u` is t × tables.
"""

import numpy as np

from estimation.methods.arrays import Floats

# EM cannot move a mean or a β away from exactly zero.
FOOTHOLD = 0.01
RIDGE = 1e-9


def improved(m: Floats, u: Floats, beta: Floats, *, steps: int) -> tuple[Floats, Floats]:
    """μ and β. Each step shares the unmarked fish among the marking strata, and fits to that."""
    mu, recaptured = np.maximum(m, FOOTHOLD), m.sum(axis=1)
    beta = np.maximum(beta, FOOTHOLD)
    for _ in range(steps):
        shared = beta[:, None] * mu
        shared *= u / np.maximum(shared.sum(axis=0), RIDGE)
        beta = shared.sum(axis=1) / recaptured
        mu = (m + shared) / (1 + beta)[:, None]
    return mu, beta


def least_squares(m: Floats, u: Floats) -> Floats:
    """The β that best solves u = M′β. It is exact for a square table, and a near start if not."""
    odds = u.sum(axis=0) / m.sum(axis=(0, 1))
    weighted = m / (u + odds**2 * m.sum(axis=0) + RIDGE)
    normal = np.einsum("ijk,ljk->kil", weighted, m)
    normal += RIDGE * np.eye(len(m)) * (normal.max(axis=(1, 2), keepdims=True) + RIDGE)
    right = np.einsum("ijk,jk->ki", weighted, u)
    beta: Floats = np.linalg.solve(normal, right[..., None])[..., 0].T
    # A start that had to be cut off at zero is scaled back to the unmarked fish that were seen.
    beta = np.maximum(beta, FOOTHOLD)
    beta *= u.sum(axis=0) / (beta * m.sum(axis=1)).sum(axis=0)
    return beta
