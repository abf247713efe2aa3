"""A weir at a lake's outlet that is past the peak of its run today, with three past years."""

import datetime
from collections.abc import Iterator, Sequence

import numpy as np

from estimation.topics.simulation import Demo, lake_species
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
GOAL = (18_000, 40_000)
# The sizes here are those of sockeye. Other runs are smaller by these factors.
SCALES = {"sockeye": 1, "coho": 0.2, "steelhead": 0.04}
# This year first: the main run, the day of its peak, and the first of two days of flood.
YEARS = ((31_000, 27, 19), (24_500, 29, 41), (38_200, 25, 12), (16_900, 28, 34))
SECOND_RUN, SECOND_PEAK = 900, 43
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
    species = lake_species(station.now().date())
    goals = {species[0]: [round(end * SCALES[species[0]]) for end in GOAL]}
    settings = {"species": species, "goals": goals, **dates}
    change_protocol(season=season, actor=demo.actor("biologist"), settings=settings)
    return season


def _entries(season: Season, back: int, today: datetime.date) -> Iterator[Change]:
    """The finished days that have no record. Today is left for the user to count."""
    settings = SeasonSettings.of(season)
    if settings.first_day is None:
        return
    taken = set(WeirCount._default_manager.filter(season=season).values_list("date", flat=True))
    for values in _simulate(back, settings.first_day, settings.species):
        if values["date"] < today and values["date"] not in taken:
            yield Change(WeirCount.form, values)


def _run(size: float, peak: int, spread: float, rng: np.random.Generator) -> list[int]:
    rate = np.exp(-0.5 * ((np.arange(SEASON_DAYS) - peak) / spread) ** 2)
    rate *= rng.gamma(7, size=SEASON_DAYS)
    return [int(fish) for fish in rng.poisson(size * rate / rate.sum())]


def _water(date: datetime.date, rise: float, rng: np.random.Generator) -> Values:
    """It is warmest at the start of August, and a flood chills it."""
    warmth = 8 + 5.5 * np.cos(2 * np.pi * (date.timetuple().tm_yday - 213) / 365)
    return {
        "water_level": round(1.7 + rise + rng.normal(0, 0.04), 2),
        "temperature": round(warmth - rise / 2 + rng.normal(0, 0.2), 1),
    }


def _simulate(back: int, first_day: datetime.date, species: Sequence[str]) -> Iterator[Values]:
    size, peak, flood = YEARS[back]
    main, rng = species[0], np.random.default_rng(1976 + back)
    scale = SCALES.get(main, 1)
    both = _run(size * scale, peak, 9, rng), _run(SECOND_RUN * scale**0.5, SECOND_PEAK, 6, rng)
    runs = dict(zip(species, both, strict=False))
    for day in range(SEASON_DAYS):
        date = first_day + datetime.timedelta(day)
        rise = float(np.interp(day - flood, [-2, 0, 1, 6], [0, 1.6, 2.1, 0]))
        values = {"site": SITE, "date": date, "observer": "Weir crew"} | _water(date, rise, rng)
        if day == flood + 1:
            yield values | {"fish_tight": False, "hours_lost": 24, "comment": "Panels under water."}
            continue
        up = {name: round(run[day] * (0.4 if day == flood else 1)) for name, run in runs.items()}
        values |= {
            "up": up,
            "down": {name: int(rng.binomial(fish, 0.004)) for name, fish in up.items()},
            "jacks_up": {main: int(rng.binomial(up[main], JACK_SHARE))},
            "dead": {main: int(rng.poisson(sum(runs[main][: max(day - 20, 0)]) / 4000))},
        }
        if day == flood:
            values |= {"fish_tight": False, "hours_lost": 14, "comment": "Water over the panels."}
        if day == peak + 3:
            values |= {"removed": {main: up[main] // 10}, "comment": "Brood stock taken."}
        if day == SEASON_DAYS - 1:
            values |= {"below": {main: round(50 * scale)}, "comment": "Weir pulled."}
        yield values
