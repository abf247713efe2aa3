"""Which past years may teach the forecast: those whose total can be trusted."""

from collections.abc import Collection
from dataclasses import replace

from estimation.methods.daily import Day, Method
from estimation.methods.forecast.past import Past, complete
from estimation.methods.run_timing.runs import Run, Runs, date_of, usable
from estimation.methods.trust.passage import passage_doubts


def sound_runs(runs: Runs, marked: Collection[int] = ()) -> dict[int, Run]:
    """The years that were mostly observed, and whose days, once filled, raise no doubt.

    Years that are `marked` are known to have a doubtful total, whatever their days look like.
    """
    runs = usable({year: run for year, run in runs.items() if year not in marked})
    past = complete(runs)
    return {
        year: runs[year]
        for year, fish in zip(past.years, past.fish.tolist(), strict=True)
        if not passage_doubts(_days(year, runs[year], dict(zip(past.days, fish, strict=True))))
    }


def past_from(sound: Runs, every: Runs) -> Past:
    """It learns from the `sound` years alone, and lists `every` year among those seen."""
    return replace(complete(sound), seen=complete(every).seen)


def _days(year: int, run: Run, filled: Run) -> list[Day]:
    """From the first count to the last, as the year's own total would be."""
    return [
        Day(date_of(day, year), Method.TOWER, run[day])
        if day in run
        else Day(date_of(day, year), Method.RUN_TIMING, filled.get(day, 0.0))
        for day in range(min(run), max(run) + 1)
    ]
