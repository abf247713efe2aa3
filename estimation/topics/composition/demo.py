"""Carcass samples for the tower river's latest two seasons."""

import datetime

import numpy as np

from estimation.topics.fish.simulation import adult, scale_sample
from estimation.topics.simulation import Demo
from estimation.topics.tower import demo as tower
from fieldforms.models import SiteKind
from fieldforms.models.asl import Fish
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Change
from fieldforms.services.protocols import change_protocol
from fieldforms.services.stations import create_site

ORDER = 20
SITE = "spawning-grounds"
# Days into the season, and carcasses found.
TRIPS = {19: 46, 21: 71, 23: 88, 24: 79, 33: 84, 37: 62}
PEAK_DAYS = (11, 31)


def build(demo: Demo) -> None:
    station = demo.station(tower.STATION, "Demo River")
    if station.sites.filter(code=SITE).exists():
        return
    create_site(station=station, kind=SiteKind.SECTION, code=SITE)
    for back, season in enumerate(station.seasons.all()[:2]):
        first = SeasonSettings.of(season).first_day
        if first is None:
            continue
        rng, found = np.random.default_rng(1991 + back), []
        for offset, carcasses in TRIPS.items():
            day = first + datetime.timedelta(offset)
            if day < station.now().date():
                trip = {"site": SITE, "date": day, "gear": "carcass", "condition": "dead"}
                found += [
                    adult(rng, SeasonSettings.of(season).species[0]) | trip
                    for _ in range(carcasses)
                ]
        demo.write(
            season, [Change(Fish.form, scale_sample(f, n, rng)) for n, f in enumerate(found)]
        )
        peak = (
            f"{first + datetime.timedelta(d):%m-%d}".replace("02-29", "02-28") for d in PEAK_DAYS
        )
        window = dict(zip(("fallback_from", "fallback_to"), peak, strict=True))
        change_protocol(season=season, actor=demo.actor("biologist"), settings=window)
