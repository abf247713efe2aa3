"""A sockeye weir that is past the peak of its run today, with three past years."""

import datetime
from collections.abc import Iterator

import numpy as np

from estimation.topics.simulation import Demo
from estimation.topics.tower.demo import running_season
from fieldforms.definitions import Values
from fieldforms.models import Season, SiteKind, Station
from fieldforms.models.weir import WeirCount
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_season, create_site

STATION, SITE = "demo-weir", "weir"
SEASON_DAYS = 60
TODAY = 36  # days into the season when the demo is first built
SETTINGS = {"species": ["sockeye", "coho"], "goals": {"sockeye": [18_000, 40_000]}}
# This year first: the sockeye run, the day of its peak, and the first of two days of flood.
YEARS = ((31_000, 27, 19), (24_500, 29, 41), (38_200, 25, 12), (16_900, 28, 34))
COHO_RUN, COHO_PEAK = 900, 43
JACK_SHARE = 0.03


def build(demo: Demo) -> None:
    station = demo.station(STATION, "Lake Weir")
    if not station.sites.filter(code=SITE).exists():
        create_site(station=station, kind=SiteKind.WEIR, code=SITE)
    today = station.now().date()
    if season := running_season(station, today) or station.seasons.filter(year=today.year).first():
        demo.write(season, _entries(season, 0, today))
        return
    for back in reversed(range(len(YEARS))):
        if not station.seasons.filter(year=today.year - back).exists():
            first_day = today - datetime.timedelta(TODAY + round(365.25 * back))
            season = _open_season(demo, station, today.year - back, first_day)
            demo.write(season, _entries(season, back, today))


def _open_season(demo: Demo, station: Station, year: int, first_day: datetime.date) -> Season:
    season = create_season(station=station, year=year)
    dates = {"first_day": first_day, "last_day": first_day + datetime.timedelta(SEASON_DAYS - 1)}
    change_protocol(season=season, actor=demo.actor("biologist"), settings=SETTINGS | dates)
    return season


def _entries(season: Season, back: int, today: datetime.date) -> Iterator[Change]:
    """The finished days that have no record. Today is left for the user to count."""
    first_day = SeasonSettings.of(season).first_day
    taken = set(WeirCount._default_manager.filter(season=season).values_list("date", flat=True))
    for index, values in enumerate(_simulate(back) if first_day else ()):
        day = first_day and first_day + datetime.timedelta(index)
        if day and day < today and day not in taken:
            yield Change(WeirCount.form, {"site": SITE, "date": day, **values})


def _run(size: int, peak: int, spread: float, rng: np.random.Generator) -> list[int]:
    rate = np.exp(-0.5 * ((np.arange(SEASON_DAYS) - peak) / spread) ** 2)
    rate *= rng.gamma(7, size=SEASON_DAYS)
    return [int(fish) for fish in rng.poisson(size * rate / rate.sum())]


def _simulate(back: int) -> Iterator[Values]:
    size, peak, flood = YEARS[back]
    rng = np.random.default_rng(1976 + back)
    sockeye, coho = _run(size, peak, 9, rng), _run(COHO_RUN, COHO_PEAK, 6, rng)
    for day in range(SEASON_DAYS):
        rise = float(np.interp(day - flood, [-2, 0, 1, 6], [0, 1.6, 2.1, 0]))
        values: Values = {
            "water_level": round(1.9 - day / 150 + rise + rng.normal(0, 0.04), 2),
            "temperature": round(9 + 4 * np.sin(day / 25) - rise + rng.normal(0, 0.3), 1),
            "observer": "Weir crew",
        }
        if day == flood + 1:
            yield values | {"fish_tight": False, "hours_lost": 24, "comment": "Panels under water."}
            continue
        seen = 0.4 if day == flood else 1
        up = {"sockeye": round(sockeye[day] * seen), "coho": round(coho[day] * seen)}
        values |= {
            "up": up,
            "down": {name: int(rng.binomial(fish, 0.004)) for name, fish in up.items()},
            "jacks_up": {"sockeye": int(rng.binomial(up["sockeye"], JACK_SHARE))},
            "dead": {"sockeye": int(rng.poisson(sum(sockeye[: max(day - 20, 0)]) / 4000))},
        }
        if day == flood:
            values |= {"fish_tight": False, "hours_lost": 14, "comment": "Water over the panels."}
        if day == peak + 3:
            values |= {"removed": {"sockeye": 120}, "comment": "Brood stock for the hatchery."}
        if day == SEASON_DAYS - 1:
            values |= {"below": {"sockeye": 14, "coho": 9}, "comment": "Weir pulled."}
        yield values
