"""A season's observed days, as its part of the station's history.

It chooses among the offers itself, so that models which feed `daily` can read it without a cycle.
"""

import datetime

from estimation.engine.registry import Analysis, Context, Output
from estimation.methods.daily import OBSERVED
from estimation.topics.passage.analysis import choose_days, rulings_of
from estimation.topics.passage.offers import offered
from fieldforms.protocol.season import SeasonSettings


def compute(context: Context) -> Output:
    settings, rulings = SeasonSettings.of(context.season), rulings_of(context.season)
    first = settings.first_day or datetime.date.min
    days = {}
    for species in settings.species:
        offers = offered(species, context.earlier.values())
        dates = {day for method in OBSERVED for day in offers[method]}
        finished = [
            d for d in dates if first <= d <= (settings.last_day or d) and d < context.today
        ]
        if finished:
            own = {ruling.date: ruling for ruling in rulings if ruling.species == species}
            series = choose_days(context, species, sorted(finished), own)
            days[species] = {
                day.date.isoformat(): [day.estimate, day.method.value]
                if day.method in OBSERVED
                else None
                for day in series.days
            }
    return Output(details=days)


ANALYSIS = Analysis(
    "kept_days", compute, inputs=("day_override",), reads=("tower", "sonar"), dated=True
)
