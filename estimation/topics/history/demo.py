"""A dozen years from before the tower river's first season."""

import datetime
from collections import defaultdict
from typing import Any

import numpy as np

from estimation.topics.simulation import DEVICE, Demo
from estimation.topics.sonar.demo import sex_and_length
from estimation.topics.tower import demo as tower
from fieldforms.models.past_series import SeriesKind
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.past_series import Key, river_key, standing, store_series

ORDER = 16
YEARS = 12
# A usual run's size and peak day, for the first species and the second.
RUNS = ((4000, 22), (5800, 30))
SAMPLE = 120


def build(demo: Demo) -> None:
    station = demo.station(tower.STATION, "Demo River")
    oldest = station.seasons.order_by("year").first()
    start = oldest and SeasonSettings.of(oldest).first_day
    if not oldest or not start or standing(SeriesKind.DAILY, [station.code]):
        return
    rng = np.random.default_rng(1993)
    made: dict[SeriesKind, dict[Key, Any]] = defaultdict(dict)
    for back in range(1, YEARS + 1):
        first = start - datetime.timedelta(round(365.25 * back))
        dates = [str(first + datetime.timedelta(day)) for day in range(tower.SEASON_DAYS)]
        methods, late = _methods(rng), rng.normal(0, 2.5)
        for species, (size, peak) in zip(SeasonSettings.of(oldest).species, RUNS, strict=False):
            run = round(size * rng.lognormal(0, 0.35)), round(peak + late + rng.normal())
            counts = tower.passage(*run, rng).reshape(-1, 24).sum(axis=1).tolist()
            days = list(zip(dates, counts, methods, strict=True))
            key = Key(station.code, species, oldest.year - back)
            made[SeriesKind.DAILY][key] = {day: [3.0 * n, method] for day, n, method in days}
            made[SeriesKind.COUNTS][key] = {day: n for day, n, how in days if how == "visual"}
            river = key._replace(place=river_key(station.code))
            made[SeriesKind.LENGTHS][river] = _sample(species, rng)
    for kind, series in made.items():
        store_series(kind=kind, series=series, source=DEVICE)


def _methods(rng: np.random.Generator) -> list[str]:
    """One flood a year, which sonar covered in some years."""
    start, length = rng.integers(5, 38), rng.integers(0, 8)
    flood = "sonar" if rng.random() < 0.4 else "interpolated"
    return [flood if 0 <= day - start < length else "visual" for day in range(tower.SEASON_DAYS)]


def _sample(species: str, rng: np.random.Generator) -> dict[str, list[int]]:
    lengths, growth = defaultdict(list), rng.normal(1, 0.02)
    for _ in range(SAMPLE):
        sex, length = sex_and_length(species, rng)
        lengths[sex].append(round(length * growth))
    return dict(lengths)
