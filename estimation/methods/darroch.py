"""Darroch's (1961) stratified estimator.

Throughout, `a` is the fish marked in each of s strata, `u` the unmarked fish examined in each of
t strata, and `m` the s × t recaptures.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from estimation.methods.arrays import Floats
from estimation.methods.contingency import Verdict, chi_square_p
from estimation.methods.darroch_em import improved, least_squares
from estimation.methods.estimates import Estimate, Unavailable

MOST_STEPS = 300
# Of the EM algorithm, for each start of a bounded fit and for each resample.
STARTING_STEPS, RESAMPLE_STEPS = 200, 60
ROUNDING = 1e-9
# An empty cell's mean may be zero or not. A trace of a fish keeps its logarithm finite.
TRACE = 1e-7
NO_FIT = "The likelihood has no clear maximum. Pool strata that have few recaptures."
EXACT = Verdict(note="With as many marking as recovery strata, the model fits exactly.")


@dataclass(frozen=True)
class Darroch:
    abundance: Estimate
    # The event whose capture probabilities the fit gives: "recovery" or "marking".
    event: str
    # For each of that event's strata, 1 / the probability of capture.
    expansions: list[float]
    fit: Verdict
    # The fish in each stratum of the other event, which a square fit also gives.
    other_strata: Sequence[float] = ()
    # The strata of `event` whose probability of capture is held at 1, in a bounded fit.
    at_bound: Sequence[int] = ()

    @property
    def admissible(self) -> bool:
        """Whether every capture probability lies between 0 and 1, and no stratum is negative."""
        return (
            min(self.expansions) >= 1 - ROUNDING
            and min(self.other_strata, default=0) >= 0
            and self.abundance.variance is not None
        )


def darroch(marked: ArrayLike, recaptures: ArrayLike, unmarked: ArrayLike) -> Darroch:
    a, m, u = (np.asarray(x, dtype=float) for x in (marked, recaptures, unmarked))
    if (m.sum(axis=1) > a + ROUNDING).any():
        raise Unavailable("A stratum has more recaptures than marks. Pool it with another.")
    if not (m.any(axis=0).all() and m.any(axis=1).all()):
        raise Unavailable("A stratum has no recaptures. Pool it with another.")
    if np.linalg.matrix_rank(m) < min(m.shape):
        raise Unavailable(
            "The matrix of recaptures is singular: some strata have the same pattern of "
            "recaptures, and cannot be told apart. Pool them."
        )
    if len(a) == len(u):
        return _square(a, m, u)
    if len(a) < len(u):
        return _maximum_likelihood(a, m, u, "marking")
    return _maximum_likelihood(*swapped(a, m, u), "recovery")


def bounded_darroch(marked: ArrayLike, recaptures: ArrayLike, unmarked: ArrayLike) -> Darroch:
    """The best fit with every βᵢ ≥ 0, as in Schwarz's SPAS, for where the free one is inadmissible.

    A square fit gives the chances of both events. The bounds go on marking if it breaks them.
    """
    a, m, u = (np.asarray(x, dtype=float) for x in (marked, recaptures, unmarked))
    if len(a) < len(u) or (len(a) == len(u) and np.linalg.solve(m.T, u).min() < 0):
        return _maximum_likelihood(a, m, u, "marking", bounded=True)
    return _maximum_likelihood(*swapped(a, m, u), "recovery", bounded=True)


def bootstrap(
    a: Floats, m: Floats, u: Floats, fit: Darroch, *, draws: int, rng: np.random.Generator
) -> Floats:
    """Estimates from resampled capture histories, each fitted within the bounds.

    A resample in which some stratum has no recaptures has no estimate, and is NaN.
    """
    if fit.event == "recovery" and (fit.at_bound or len(a) > len(u)):
        a, m, u = swapped(a, m, u)
    seen = np.concatenate([m.ravel(), np.maximum(a - m.sum(axis=1), 0), np.maximum(u, 0)])
    fates = np.append(seen, max(fit.abundance.value - seen.sum(), 0))
    drawn = rng.multinomial(round(fates.sum()), fates / fates.sum(), draws).T.astype(float)
    found, not_found, unmarked, _ = np.split(drawn, np.cumsum([m.size, len(a), len(u)]))
    found = found.reshape(*m.shape, draws)
    marked = found.sum(axis=1) + not_found
    fits = found.sum(axis=0).all(axis=0) & found.sum(axis=1).all(axis=0)
    marked, found, unmarked = (each.compress(fits, axis=-1) for each in (marked, found, unmarked))
    _, beta = improved(found, unmarked, least_squares(found, unmarked), steps=RESAMPLE_STEPS)
    estimates = np.full(draws, np.nan)
    estimates[fits] = (marked * (1 + beta)).sum(axis=0)
    return estimates


def swapped(a: Floats, m: Floats, u: Floats) -> tuple[Floats, Floats, Floats]:
    """In a closed population the two events can change places (Schwarz and Taylor 1998)."""
    return u + m.sum(axis=0), m.T, a - m.sum(axis=1)


def _square(a: Floats, m: Floats, u: Floats) -> Darroch:
    """Chena 1991, eq. 3–4, after Seber (1982, p. 433)."""
    q = np.linalg.solve(m, a)
    U = u * q
    B = m * q / a[:, None]
    mu = B @ q - 1
    # The entries of D_U B⁻¹ D_μ D_a⁻¹ B′⁻¹ D_U add up to Σ w² μ / a, where w = B′⁻¹ U.
    w = a * np.linalg.solve(m.T, u)
    variance = float(w**2 @ (mu / a) + U @ (q - 1))
    abundance = Estimate(float(U.sum() + a.sum()), _if_possible(variance))
    return Darroch(abundance, "recovery", q.tolist(), EXACT, (a + w).tolist())


def _maximum_likelihood(
    a: Floats, m: Floats, u: Floats, event: str, *, bounded: bool = False
) -> Darroch:
    """The model of Plante, Rivest and Tremblay (1998), for s ≤ t.

    Counts are Poisson. Recaptures have means μᵢⱼ and unmarked fish Σᵢ βᵢ μᵢⱼ, where βᵢ is the odds
    against being marked in stratum i. Abundance is Σᵢ aᵢ (1 + βᵢ). A β that rests on its
    bound is held fixed in the variance.
    """
    likelihood = _Likelihood(np.maximum(m, TRACE), np.maximum(u, TRACE), bounded)
    start = np.append(np.log(m + 0.1), np.full(len(a), likelihood.u.sum() / (m + 0.1).sum()))
    with np.errstate(all="ignore"):
        try:
            theta = likelihood.maximise(likelihood.best_start() if bounded else start)
            free = likelihood.free(theta, likelihood.gradient(theta))
            covariance = np.linalg.inv(likelihood.information(theta)[np.ix_(free, free)])
        except np.linalg.LinAlgError:
            raise Unavailable(NO_FIT) from None
    score = likelihood.gradient(theta)[free]
    if not abs(score @ covariance @ score) < 1e-5:
        raise Unavailable(NO_FIT)

    mu, beta, unmarked = likelihood.means(theta)
    expansions = 1 + beta
    abundance = float(a @ expansions)
    slopes = np.append(expansions[:, None] * mu, a)[free]
    poisson = slopes @ covariance @ slopes + expansions**2 @ (a - m.sum(axis=1))
    # Poisson counts let the run itself vary, by a variance equal to its size. The run is fixed.
    variance = float(poisson - abundance)
    statistic = float(((m - mu) ** 2 / mu).sum() + ((u - unmarked) ** 2 / unmarked).sum())
    at_bound = np.flatnonzero(~free[m.size :]).tolist()
    df = len(u) - len(a) + len(at_bound)
    fit = Verdict(statistic, df, chi_square_p(statistic, df)) if df else EXACT
    estimate = Estimate(abundance, _if_possible(variance))
    return Darroch(estimate, event, expansions.tolist(), fit, at_bound=at_bound)


@dataclass(frozen=True)
class _Likelihood:
    """Half the deviance and its derivatives. `theta` is log μ, row by row, and then β."""

    m: Floats
    u: Floats
    # Whether every β must be zero or more.
    bounded: bool = False

    def free(self, theta: Floats, score: Floats) -> NDArray[np.bool_]:
        """Which parameters may move: all but a β that presses on its bound."""
        free = np.ones(len(theta), dtype=bool)
        if self.bounded:
            free[self.m.size :] = (theta[self.m.size :] > 0) | (score[self.m.size :] < 0)
        return free

    def means(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        mu, beta = np.exp(theta[: self.m.size]).reshape(self.m.shape), theta[self.m.size :]
        return mu, beta, beta @ mu

    def best_start(self) -> Floats:
        """Within the bounds there can be several maxima, so each stratum in turn is favoured."""
        strata = len(self.m)
        favoured = np.column_stack([np.eye(strata), np.ones(strata)])
        odds = self.u.sum() / self.m.sum()
        mu, beta = improved(
            self.m[..., None], self.u[:, None], odds * favoured, steps=STARTING_STEPS
        )
        starts = [np.append(np.log(mu[..., k]), beta[:, k]) for k in range(strata + 1)]
        return min(starts, key=self.deviance)

    def maximise(self, theta: Floats) -> Floats:
        """Newton's method, damped whenever a step would fit worse, in a bounded number of steps."""
        damping, deviance = 1.0, self.deviance(theta)
        for _ in range(MOST_STEPS):
            score = self.gradient(theta)
            free = self.free(theta, score)
            information = self.information(theta)[np.ix_(free, free)]
            scale = np.diag(np.abs(information.diagonal()) + TRACE)
            step = np.linalg.solve(information + damping * scale, score[free])
            if abs(step @ score[free]) < 1e-11:
                break
            moved = theta.copy()
            moved[free] -= step
            if self.bounded:
                moved[self.m.size :] = np.maximum(moved[self.m.size :], 0)
            if (trial := self.deviance(moved)) <= deviance:
                theta, deviance, damping = moved, trial, damping / 5
            else:
                damping = max(damping * 5, 1e-6)
        return theta

    def deviance(self, theta: Floats) -> float:
        mu, _, unmarked = self.means(theta)
        seen, fitted = np.append(self.m, self.u), np.append(mu, unmarked)
        if not fitted.min() > 0:
            return np.inf
        return float((seen * np.log(seen / fitted) + fitted - seen).sum())

    def gradient(self, theta: Floats) -> Floats:
        mu, beta, unmarked = self.means(theta)
        excess = 1 - self.u / unmarked
        return np.append(mu * (1 + np.outer(beta, excess)) - self.m, mu @ excess)

    def information(self, theta: Floats) -> Floats:
        mu, beta, unmarked = self.means(theta)
        excess, cells = 1 - self.u / unmarked, np.arange(mu.size)
        rows, columns = np.divmod(cells, len(self.u))
        slopes = np.vstack([np.zeros((mu.size, len(self.u))), mu])
        slopes[cells, columns] = (beta[:, None] * mu).ravel()
        hessian: Floats = slopes * (self.u / unmarked**2) @ slopes.T
        hessian[cells, cells] += (mu * (1 + np.outer(beta, excess))).ravel()
        hessian[cells, mu.size + rows] += (mu * excess).ravel()
        hessian[mu.size + rows, cells] += (mu * excess).ravel()
        return hessian


def _if_possible(variance: float) -> float | None:
    return max(variance, 0.0) if variance > -ROUNDING else None
