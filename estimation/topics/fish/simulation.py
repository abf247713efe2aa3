"""Made-up adult salmon, for the demo's rivers."""

import datetime

import numpy as np

from fieldforms.definitions import Values
from fieldforms.models import Station

# Each age's share of the run, share of females, and mean length in mm.
AGES = {
    "1.1": (0.04, 0.0, 365),
    "1.2": (0.20, 0.03, 590),
    "1.3": (0.46, 0.42, 775),
    "1.4": (0.28, 0.64, 875),
    "1.5": (0.02, 0.6, 935),
}
STEELHEAD_AGES = {
    "2.1": (0.04, 0.2, 560),
    "2.2": (0.20, 0.45, 680),
    "2.3": (0.46, 0.55, 770),
    "3.3": (0.28, 0.6, 800),
    "3.4": (0.02, 0.6, 870),
}
UNREADABLE = 0.13
FISH_PER_CARD = 10


def last_summer(station: Station) -> int:
    """The latest year whose fieldwork is over."""
    today = station.now().date()
    return today.year - (today < datetime.date(today.year, 11, 1))


def adult(rng: np.random.Generator, species: str = "chinook") -> Values:
    ages = STEELHEAD_AGES if species == "steelhead" else AGES
    age = list(ages)[rng.choice(len(ages), p=[share for share, _, _ in ages.values()])]
    _, females, mean = ages[age]
    return {
        "species": species,
        "age": age,
        "sex": "female" if rng.random() < females else "male",
        "length": 5 * round(mean * (1 + 0.055 * float(np.clip(rng.normal(), -2.4, 2.4))) / 5),
    }


def scale_sample(fish: Values, number: int, rng: np.random.Generator) -> Values:
    """The fish as it is written down, with its scales on a card and perhaps unreadable."""
    card, column = divmod(number, FISH_PER_CARD)
    lost = {"age": None, "age_error": "3"} if rng.random() < UNREADABLE else {}
    return fish | {"card": str(card + 1), "column": column + 1} | lost
