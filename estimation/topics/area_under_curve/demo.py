"""A creek whose two reaches are walked every week of a finished sockeye run."""

import datetime
from collections.abc import Iterator

import numpy as np

from estimation.topics.fish.simulation import last_summer
from estimation.topics.simulation import Demo
from fieldforms.models import SiteKind
from fieldforms.models.surveys import Survey
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_season, create_site

STATION = "demo-creek"
STREAM_LIFE, EFFICIENCY = 12, 0.75
SETTINGS = {
    "species": ["sockeye"],
    "goals": {"sockeye": [3000, 7000]},
    "stream_life": STREAM_LIFE,
    "stream_life_se": 1.5,
    "observer_efficiency": EFFICIENCY,
    "observer_efficiency_se": 0.08,
}
# Each reach's share of the run, and the mean day on which its fish arrive, from the first survey.
REACHES = {"lower-creek": (0.62, 22), "upper-creek": (0.38, 29)}
ARRIVAL_SD = 8
# True escapements, oldest first.
RUNS = (3900, 6100, 5200)
WEEKS, FLOODED_WEEK = 11, 7


def build(demo: Demo) -> None:
    station = demo.station(STATION, "Sockeye Creek")
    if station.seasons.exists():
        return
    for code in REACHES:
        name = code.replace("-", " ").capitalize()
        create_site(station=station, kind=SiteKind.SECTION, code=code, name=name)
    rng = np.random.default_rng(2012)
    for year, run in enumerate(RUNS, last_summer(station) - len(RUNS) + 1):
        season = create_season(station=station, year=year)
        change_protocol(season=season, actor=demo.actor("biologist"), settings=SETTINGS)
        demo.write(season, _surveys(year, run, rng))


def _surveys(year: int, run: int, rng: np.random.Generator) -> Iterator[Change]:
    for site, (share, mean_arrival) in REACHES.items():
        arrivals = rng.normal(mean_arrival, ARRIVAL_SD, round(run * share))
        deaths = arrivals + rng.gamma(16, STREAM_LIFE / 16, len(arrivals))
        for week in range(WEEKS):
            day, flooded = 7 * week, week == FLOODED_WEEK
            seen = min(EFFICIENCY * rng.lognormal(0, 0.12), 1) * (0.3 if flooded else 1)
            # Carcasses last about ten days.
            carcasses = np.count_nonzero((deaths <= day) & (deaths > day - 10))
            values = {
                "site": site,
                "date": datetime.date(year, 7, 28) + datetime.timedelta(day),
                "species": "sockeye",
                "method": "foot",
                "survey_number": week + 1,
                "live": int(
                    rng.binomial(np.count_nonzero((arrivals <= day) & (deaths > day)), seen)
                ),
                "dead": int(rng.binomial(carcasses, seen / 2)),
                "visibility": "poor" if flooded else "normal",
                "usable": not flooded,
                "comment": "High, brown water." if flooded else None,
            }
            yield Change(Survey.form, values)
