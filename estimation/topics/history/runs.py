"""A season's observed runs and those before it, as the run-timing model and forecast take them."""

import datetime
from collections.abc import Mapping
from dataclasses import replace

from estimation.engine.registry import Output
from estimation.methods.run_timing.forms import FORMS, Form
from estimation.methods.run_timing.runs import Run, day_number, runs_of
from estimation.topics.history import past
from estimation.topics.history.summaries import KeptDays
from fieldforms.models import Season, Station
from fieldforms.protocol.run_timing import OFF, RunTimingSettings

SWITCHES = ("curve", "scale", "residuals", "noise", "total")


def form_of(season: Season) -> Form | None:
    """The season's gap model, with any switches that it sets. None if it has turned it off."""
    settings = RunTimingSettings.of(season)
    if settings.gap_model == OFF:
        return None
    chosen = {name: getattr(settings, f"run_timing_{name}") for name in SWITCHES}
    return replace(FORMS[settings.gap_model], **{k: v for k, v in chosen.items() if v})


def runs_before(
    station: Station, year: int, kept_days: Mapping[int, Output] | None = None
) -> dict[str, dict[int, dict[int, float]]]:
    """By species. Later years are left out, so that a finished season's numbers stay put.

    The seasons' `kept_days` are read from the database unless they are given.
    """
    days: dict[str, list[tuple[int, datetime.date, float]]] = {}
    for part in past.days(station) if kept_days is None else past.days_with(station, kept_days):
        if part.year < year:
            days.setdefault(part.species, []).extend(
                (part.year, datetime.date.fromisoformat(day), fish)
                for day, (fish, method) in part.values.items()
                if method != past.INTERPOLATED
            )
    return {species: runs_of(found) for species, found in days.items()}


def own_run(kept_days: Output, species: str, year: int) -> Run:
    """The season's finished, observed days."""
    return {
        day_number(day, year): seen.fish
        for day, seen in sorted(kept_days.read(KeptDays).get(species, {}).items())
        if seen is not None
    }
