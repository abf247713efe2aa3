"""The rule that ends counting at a weir."""

from collections.abc import Sequence
from datetime import date

from estimation.methods.daily import Day, is_observed


def days_under_share(days: Sequence[Day], share: float, *, today: date) -> int:
    """The latest run of finished, observed days that each had under `share` of the total by then.

    Days before the first fish do not count, and a day that nobody observed breaks the run.
    """
    run = 0
    for day in reversed([day for day in days if day.date < today]):
        is_low = day.cumulative > 0 and (day.estimate or 0) < share * day.cumulative
        if not (is_observed(day.method) and is_low):
            break
        run += 1
    return run
