"""A season's daily tower counts by species, as its part of the station's history."""

from collections import defaultdict

from estimation.engine.registry import Analysis, Context, Output
from estimation.topics.tower.analysis import TOWER_DAYS


def compute(context: Context) -> Output:
    counts: dict[str, dict[str, int]] = defaultdict(dict)
    for row in context.earlier["tower"].rows(TOWER_DAYS):
        if row["count"] is not None and row["date"] < context.today.isoformat():
            counts[row["species"]][row["date"]] = row["count"]
    return Output(details=dict(counts))


ANALYSIS = Analysis("kept_counts", compute, reads=("tower",), dated=True)
