"""A season's daily tower counts by species, as its part of the station's history."""

import datetime
from collections import defaultdict

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.history.summaries import KeptCounts
from estimation.topics.tower.analysis import TOWER_DAYS


def compute(context: Context) -> Output:
    counts: KeptCounts = defaultdict(dict)
    for row in context.earlier["tower"].rows(TOWER_DAYS):
        date = datetime.date.fromisoformat(row["date"])
        if row["count"] is not None and date < context.today:
            counts[row["species"]][date] = row["count"]
    return Output(details=as_details(dict(counts)))


ANALYSIS = Analysis("kept_counts", compute, reads=("tower",), dated=True)
