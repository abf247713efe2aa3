"""Chapman's (1951) form of the Petersen estimator, as in the 2014 Unuk River plan."""

import numpy as np

from estimation.methods.arrays import Floats
from estimation.methods.estimates import Estimate, Unavailable


def chapman(marked: int, examined: int, recaptured: int) -> Estimate:
    """Abundance and its variance (eq. 1–2)."""
    n1, n2, m2 = marked, examined, recaptured
    if n1 == 0:
        raise Unavailable("No fish has been marked and released.")
    if n2 == 0:
        raise Unavailable("No fish has been examined for marks.")
    if m2 == 0:
        raise Unavailable("No marked fish has been recaptured, so the run could be of any size.")
    if m2 > min(n1, n2):
        raise Unavailable("More fish were recaptured than marked. Look for fish entered twice.")
    return Estimate(
        (n1 + 1) * (n2 + 1) / (m2 + 1) - 1,
        (n1 + 1) * (n2 + 1) * (n1 - m2) * (n2 - m2) / ((m2 + 1) ** 2 * (m2 + 2)),
    )


def bootstrap(
    marked: int, examined: int, recaptured: int, *, draws: int, rng: np.random.Generator
) -> Floats:
    """Estimates from resampled capture histories (Buckland and Garthwaite 1991).

    Drawing N fish with replacement from the four fates is one multinomial draw, so the cost does
    not grow with the run.
    """
    seen = marked + examined - recaptured
    size = max(round(chapman(marked, examined, recaptured).value), seen)
    fates = np.array([marked - recaptured, recaptured, examined - recaptured, size - seen])
    only_marked, m2, only_examined, _ = rng.multinomial(size, fates / size, draws).T
    estimates: Floats = (only_marked + m2 + 1) * (only_examined + m2 + 1) / (m2 + 1)
    return estimates - 1


def largest_unseen(marked: int, examined: int) -> int:
    """The upper 95% limit on the fish never handled, when one event caught only the other's fish.

    Eq. 2 and the bootstrap then show no doubt at all, so this is from the hypergeometric itself.
    """
    fewer, more = sorted((marked, examined))
    unseen, chance = 0, 1.0
    while (chance := chance * (1 - fewer / (more + unseen + 1))) >= 0.025:
        unseen += 1
    return unseen


def percentile_interval(estimates: Floats) -> tuple[float, float]:
    lower, upper = np.percentile(estimates, [2.5, 97.5])
    return float(lower), float(upper)
