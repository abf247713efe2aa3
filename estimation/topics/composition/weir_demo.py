"""Scale samples at the weir, taken at a steady rate whatever the passage."""

import datetime

import numpy as np

from estimation.topics.fish.simulation import scale_sample
from estimation.topics.simulation import Demo
from estimation.topics.weir import demo as weir
from fieldforms.definitions import Values
from fieldforms.models import Season
from fieldforms.models.asl import Fish
from fieldforms.models.weir import WeirCount
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Change

ORDER = 60
FISH_A_DAY = 8
# By species: the younger and the older age, each with its mean length in mm.
AGES = {
    "sockeye": (("1.2", 505), ("1.3", 575)),
    "coho": (("1.1", 590), ("2.1", 625)),
    "steelhead": (("3.2", 670), ("3.3", 790)),
}


def build(demo: Demo) -> None:
    season = Season.objects.filter(station__code=weir.STATION).first()
    if season is None or Fish.counting(season).exists():
        return
    species = SeasonSettings.of(season).species[0]
    if species not in AGES:
        return
    rng, found = np.random.default_rng(1976), []
    for day, count in enumerate(WeirCount.counting(season).order_by("date")):
        passed = (count.up or {}).get(species) or 0
        found += [_fish(species, count.date, day, rng) for _ in range(min(passed, FISH_A_DAY))]
    demo.write(season, [Change(Fish.form, scale_sample(f, n, rng)) for n, f in enumerate(found)])


def _fish(species: str, date: datetime.date, day: int, rng: np.random.Generator) -> Values:
    """Males and older fish come first, so an unweighted sample would mislead."""
    late = min(day / weir.SEASON_DAYS, 1)
    younger, older = AGES[species]
    age, mean = younger if rng.random() < 0.1 + 0.6 * late else older
    return {
        "site": weir.SITE,
        "date": date,
        "gear": "weir",
        "species": species,
        "age": age,
        "sex": "female" if rng.random() < 0.3 + 0.4 * late else "male",
        "length": 5 * round((mean + float(np.clip(rng.normal(0, 22), -55, 55))) / 5),
    }
