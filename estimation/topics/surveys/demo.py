"""A river known from surveys: Chinook in index tributaries, and coho from a boat."""

import datetime
from collections.abc import Iterator

import numpy as np

from estimation.topics.fish.simulation import adult, last_summer, scale_sample
from estimation.topics.simulation import Demo
from fieldforms.models import SiteKind
from fieldforms.models.asl import Fish
from fieldforms.models.past_years import PastYear
from fieldforms.models.surveys import BoatSection, Survey
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_season, create_site

STATION = "demo-survey"
SETTINGS = {
    "species": ["chinook", "coho"],
    "goals": {"chinook": [2150, 4300], "coho": [5200, 17000]},
    "goal_size": "large",
    "composition_precision": 0.1,
    "unreadable_scales": 0.17,
    "expected_run": 3400,
    "finite_population": True,
}
# Each index tributary's share of the spawners.
TRIBUTARIES = {"cedar-creek": 0.38, "south-fork": 0.27, "otter-creek": 0.2, "falls-creek": 0.15}
# True escapements, oldest first. The last few years are seasons, and the others are typed in.
RUNS = (2500, 3900, 5100, 4700, 4200, 5600, 3100, 1900, 2400, 3600, 2800, 3300)
SEASONS = 4
STUDIED = range(1, 6)
FLOODED = 9
SHARE_SEEN = 0.21
MILES, BLOCKED_MILE = 18, 14


def build(demo: Demo) -> None:
    station = demo.station(STATION, "Survey River")
    if station.seasons.exists():
        return
    for code in TRIBUTARIES:
        name = code.replace("-", " ").title()
        create_site(station=station, kind=SiteKind.TRIBUTARY, code=code, name=name)
    rng, first = np.random.default_rng(2015), last_summer(station) - len(RUNS) + 1
    past = []
    for number, run in enumerate(RUNS):
        year, index = first + number, run * SHARE_SEEN * rng.lognormal(0, 0.12)
        if number < len(RUNS) - SEASONS:
            values = {"species": "chinook", "year": year, "index_count": round(index)}
            if number in STUDIED:
                estimate = round(run * rng.lognormal(0, 0.1))
                values |= {"escapement": estimate, "escapement_se": round(0.12 * estimate)}
            past.append(Change(PastYear.form, values))
            continue
        season = create_season(station=station, year=year)
        change_protocol(season=season, actor=demo.actor("biologist"), settings=SETTINGS)
        demo.write(season, [*_surveys(year, index, number == FLOODED, rng), *_drift(year, rng)])
    demo.write(season, past, "biologist")
    demo.write(season, _samples(season.year, rng))


def _surveys(year: int, index: float, flooded: bool, rng: np.random.Generator) -> Iterator[Change]:
    for place, (site, share) in enumerate(list(TRIBUTARIES.items())[flooded:]):
        for number, present in enumerate((0.55, 1, 0.7), 1):
            fish = int(rng.poisson(index * share * present))
            dead = round(fish * 0.06 * number**2)
            values = {
                "site": site,
                "date": datetime.date(year, 8, 7 * number + place),
                "species": "chinook",
                "method": "foot" if place % 2 else "helicopter",
                "survey_number": number,
                "live": fish - dead,
                "dead": dead,
                "visibility": str(rng.choice(["excellent", "normal", "normal"])),
            }
            yield Change(Survey.form, values)


def _drift(year: int, rng: np.random.Generator) -> Iterator[Change]:
    run = rng.uniform(5000, 11000)
    for mile, share in enumerate(rng.dirichlet(np.linspace(2, 7, MILES)), 1):
        day = datetime.date(year, 10, 27 + (mile > MILES // 2))
        counts: dict[str, object] = {"live": round(run * share * 0.93)}
        counts["dead"] = round(run * share * 0.07)
        if mile == BLOCKED_MILE and year % 2 == 0:
            counts = {"missed": True, "comment": "Shelf ice."}
        yield Change(BoatSection.form, {"date": day, "species": "coho", "mile": mile, **counts})


def _samples(year: int, rng: np.random.Generator) -> Iterator[Change]:
    for number in range(210):
        place = number * len(TRIBUTARIES) // 210
        trip = {"site": list(TRIBUTARIES)[place], "date": datetime.date(year, 8, 15 + place)}
        yield Change(Fish.form, scale_sample(adult(rng), number, rng) | trip | {"gear": "snag"})
