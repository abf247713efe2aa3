"""A tower camp that lost its signal: its last days came by message, and yesterday by voice."""

import datetime

import numpy as np

from estimation.topics.simulation import Demo, river_species
from estimation.topics.tower.demo import SEASON_DAYS, passage, running_season
from fieldforms.definitions import Values
from fieldforms.models import Season, SiteKind, Station
from fieldforms.models.counts import TowerCount
from fieldforms.models.relay import RelayedDay, VoiceTotal
from fieldforms.protocol.season import SeasonSettings
from fieldforms.relay.layout import SECTIONS, TALLY, Section
from fieldforms.relay.storing import store_day
from fieldforms.relay.voice import save_totals
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.revisions import locked
from fieldforms.services.stations import create_season, create_site

STATION = "demo-camp"
# Days into the season when the demo is first built, and when the tablet last synced.
TODAY, LAST_SYNC = 16, 10
# Each run's size, and the day of its peak.
RUNS = ((2600, 19), (3100, 29))
SECTION = {section.form: section for section in SECTIONS}


def build(demo: Demo) -> None:
    station = demo.station(STATION, "Far Camp Creek")
    today = station.now().date()
    season = running_season(station, today)
    if season is None and not station.seasons.filter(year=today.year).exists():
        season = _open_season(demo, station, today)
    first_day = season and SeasonSettings.of(season).first_day
    if not (season and first_day and season.is_open):
        return
    rng = np.random.default_rng(2014)
    runs = zip(SeasonSettings.of(season).species, RUNS, strict=False)
    seen = {name: passage(*run, rng).reshape(SEASON_DAYS, 24) for name, run in runs}
    entered = set(TowerCount._default_manager.filter(season=season).values_list("date", flat=True))
    synced: list[Change] = []
    for number in range(min((today - first_day).days, SEASON_DAYS)):
        date = first_day + datetime.timedelta(number)
        fish = {name: days[number] for name, days in seen.items()}
        if date in entered:
            continue
        if number < LAST_SYNC:
            synced += [Change(TowerCount.form, hour | {"date": date}) for hour in _hours(fish)]
        elif (today - date).days > 1:
            _relay(demo, season, date, fish)
        elif not VoiceTotal._default_manager.filter(season=season, date=date).exists():
            totals = {name: 3 * int(hours.sum()) for name, hours in fish.items()}
            actor = demo.actor("biologist")
            save_totals(season=season, actor=actor, date=date, totals=totals, caller="Day crew")
    demo.write(season, synced)


def _open_season(demo: Demo, station: Station, today: datetime.date) -> Season:
    if not station.sites.exists():
        create_site(station=station, kind=SiteKind.TOWER, code="tower")
    season = create_season(station=station, year=today.year)
    first_day, species = today - datetime.timedelta(TODAY), river_species(today)
    settings = {
        "species": species,
        "goals": {species[0]: [1800, 3600]},
        "first_day": first_day,
        "last_day": first_day + datetime.timedelta(SEASON_DAYS - 1),
    }
    change_protocol(season=season, actor=demo.actor("biologist"), settings=settings)
    return season


def _hours(fish: dict[str, np.ndarray]) -> list[Values]:
    return [
        {
            "site": "tower",
            "hour": hour,
            "clarity": 2 if hour < 5 else 1,
            "up": {name: int(hours[hour]) for name, hours in fish.items()},
            "down": dict.fromkeys(fish, 0),
        }
        for hour in range(24)
    ]


def _row(form: str, values: Values) -> tuple[Section, Values]:
    return SECTION[form], dict.fromkeys([*SECTION[form].columns, "version", "voided"]) | values


def _relay(demo: Demo, season: Season, date: datetime.date, fish: dict[str, np.ndarray]) -> None:
    """As if the day's message had just been pasted."""
    species = next(iter(fish))
    scales = 1 + int(fish[species].sum()) // 4
    rows = [_row("tower_count", hour) for hour in _hours(fish)]
    rows.append(_row(TALLY, {"species": species, "scales": scales, "last_fish": "000000"}))
    actor, at = demo.actor("biologist"), season.station.now()
    with locked(season):
        day = RelayedDay.objects.create(
            season=season, date=date, sender=0, edition=1, parts=[[]], author=actor.author, at=at
        )
        store_day(season=season, actor=actor, day=day, rows=rows)
