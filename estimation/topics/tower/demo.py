"""A tower river that is in the middle of its run today, with three past years."""

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import Max

from estimation.topics.simulation import DEVICE, Demo, river_species
from fieldforms.models import Season, SiteKind, Station, Version
from fieldforms.models.counts import TowerCount, TowerShift
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_season, create_site

ORDER = 10
STATION = "demo"
SITE = "tower"
SEASON_DAYS = 48
TODAY = 25  # days into the season when the demo is first built
GOAL = [2800, 5700]
BySpecies = dict[str, np.ndarray]


@dataclass(frozen=True)
class Year:
    # The run's true size and the day of its peak, for the large species and the smaller one.
    runs: tuple[tuple[int, int], tuple[int, int]]
    # Spells of high water: the day and hour at which each starts, and its length in hours.
    floods: tuple[tuple[int, int, int], ...]


# This year first, then the years before it.
YEARS = (
    Year(((4500, 22), (6200, 30)), ((12, 10, 60), (20, 1, 24))),
    Year(((3300, 23), (4100, 31)), ((27, 4, 46),)),
    Year(((5900, 20), (7800, 28)), ((12, 20, 50),)),
    Year(((2100, 24), (5200, 32)), ((30, 9, 130),)),
)


def build(demo: Demo) -> None:
    station = demo.station(STATION, "Demo River")
    if not station.sites.filter(code=SITE).exists():
        create_site(station=station, kind=SiteKind.TOWER, code=SITE)
    now = station.now()
    season = running_season(station, now.date()) or station.seasons.filter(year=now.year).first()
    if season is None:
        start = now.date() - datetime.timedelta(TODAY)
        for back in reversed(range(len(YEARS))):
            if not station.seasons.filter(year=now.year - back).exists():
                first_day = start - datetime.timedelta(round(365.25 * back))
                season = _open_season(
                    demo, station, now.year - back, first_day, river_species(now.date())
                )
                demo.write(season, _entries(season, YEARS[back], now))
    else:
        demo.write(season, _entries(season, YEARS[0], now))


def running_season(station: Station, today: datetime.date) -> Season | None:
    """The season that holds today, which around New Year may be last year's."""
    for season in station.seasons.all():
        dates = SeasonSettings.of(season)
        if dates.first_day and dates.last_day and dates.first_day <= today <= dates.last_day:
            return season
    return None


def _open_season(
    demo: Demo, station: Station, year: int, first_day: datetime.date, species: Sequence[str]
) -> Season:
    season = create_season(station=station, year=year)
    last_day = first_day + datetime.timedelta(SEASON_DAYS - 1)
    settings = {
        "species": list(species),
        "goals": {species[0]: GOAL},
        "first_day": first_day,
        "last_day": last_day,
    }
    change_protocol(season=season, actor=demo.actor("biologist"), settings=settings)
    return season


def simulate(year: Year, species: Sequence[str]) -> tuple[np.ndarray, BySpecies, BySpecies]:
    """Each hour's clarity, and the fish that pass up and down in its period, seen or not."""
    rng = np.random.default_rng(YEARS.index(year) + 2019)
    clarity = _clarity(year, rng)
    up = {name: passage(*run, rng) for name, run in zip(species, year.runs, strict=False)}
    return clarity, up, {name: rng.poisson(0.02 * fish + 0.002) for name, fish in up.items()}


def _entries(season: Season, year: Year, now: datetime.datetime) -> Iterator[Change]:
    """The hours since the simulation last stopped. It leaves this hour, and a user's."""
    settings = SeasonSettings.of(season)
    if settings.first_day is None:
        return
    clarity, up, down = simulate(year, settings.species)
    counts = TowerCount._default_manager.filter(season=season)
    taken = set(counts.values_list("date", "hour"))
    shifts = set(TowerShift._default_manager.filter(season=season).values_list("date", "shift"))
    simulated = Version.objects.filter(season=season, device=DEVICE).values("record_id")
    reached = counts.filter(pk__in=simulated).aggregate(day=Max("date"))["day"]

    for index in range(SEASON_DAYS * 24):
        day, hour = settings.first_day + datetime.timedelta(index // 24), index % 24
        if (day, hour) >= (now.date(), now.hour):
            return
        if (day, hour) in taken or (reached and day < reached):
            continue
        place = {"site": SITE, "date": day}
        if hour % 8 == 0 and (day, hour // 8 + 1) not in shifts:
            yield Change(TowerShift.form, place | _shift(hour // 8 + 1, int(clarity[index])))
        values: dict[str, object] = {**place, "hour": hour, "clarity": int(clarity[index])}
        if clarity[index] > 3:
            values |= {"missed": True}
        elif index % 97 == 60:
            values |= {"missed": True, "comment": "Clearing debris from the panels."}
        else:
            values["up"] = {name: int(fish[index]) for name, fish in up.items()}
            values["down"] = {name: int(fish[index]) for name, fish in down.items()}
        yield Change(TowerCount.form, values)


def passage(size: int, peak: int, rng: np.random.Generator) -> np.ndarray:
    """Fish seen in each hour's 20 minutes: a skewed run, in daily pulses and small schools."""
    days = (np.arange(SEASON_DAYS * 24) + 0.5) / 24
    rate = np.exp(-(np.log((days + 14) / (peak + 14)) ** 2) / (2 * 0.25**2))
    rate *= np.repeat(rng.gamma(16, size=SEASON_DAYS), 24) * rng.gamma(2.5, size=len(days))
    return np.asarray(rng.poisson(size / 3 * rate / rate.sum()))


def _clarity(year: Year, rng: np.random.Generator) -> np.ndarray:
    """Each hour's rating: water muddies fast and clears slowly."""
    hours = np.arange(SEASON_DAYS * 24)
    mud = 1.25 + 0.4 * np.sin(hours / 41) + rng.normal(0, 0.12, len(hours))
    for day, hour, length in year.floods:
        start = day * 24 + hour
        flood = np.interp(
            hours - start, [-7, 0, length / 3, length, length + 55], [0, 3.5, 5.4, 3.5, 0]
        )
        mud = np.maximum(mud, flood)
    return np.asarray(np.clip(np.rint(mud), 1, 5), dtype=int)


def _shift(number: int, clarity: int) -> dict[str, object]:
    return {
        "shift": number,
        "observer": ("Night crew", "Day crew", "Evening crew")[number - 1],
        "weather": ("clear", "partly_cloudy", "cloudy", "rain", "rain")[clarity - 1],
        "river_height": round(1.6 + 0.7 * clarity, 1),
    }
