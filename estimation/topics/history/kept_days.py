"""A season's observed days, as its part of the station's history.

It chooses among the offers itself, so that models which feed `daily` can read it without a cycle.
"""

import datetime

from estimation.engine.details import as_details
from estimation.engine.registry import Analysis, Context, Output
from estimation.methods.daily import is_observed
from estimation.topics.history.summaries import KeptDay, KeptDays
from estimation.topics.passage.choosing import choose_days, rulings_of
from estimation.topics.passage.offers import offered
from fieldforms.protocol.season import SeasonSettings


def compute(context: Context) -> Output:
    settings, rulings = SeasonSettings.of(context.season), rulings_of(context.season)
    first = settings.first_day or datetime.date.min
    days: KeptDays = {}
    for species in settings.species:
        offers = offered(species, context.earlier.values())
        dates = {day for method in filter(is_observed, offers) for day in offers[method]}
        finished = [
            d for d in dates if first <= d <= (settings.last_day or d) and d < context.today
        ]
        if finished:
            own = {ruling.date: ruling for ruling in rulings if ruling.species == species}
            series = choose_days(context, species, sorted(finished), own)
            days[species] = {
                day.date: KeptDay(day.estimate or 0.0, str(day.method))
                if is_observed(day.method)
                else None
                for day in series.days
            }
    return Output(details=as_details(days))


ANALYSIS = Analysis("kept_days", compute, inputs=("day_override", "source_choice"), dated=True)
