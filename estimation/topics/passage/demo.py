"""A biologist's ruling on one day of the tower river, to show an override."""

import datetime

from estimation.topics.simulation import Demo
from estimation.topics.tower import demo as tower
from fieldforms.models.counts import DayOverride
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Change

ORDER = 17
# Days into the season: the water was still clearing after the first flood.
DAY = 16
REASON = "Simulated ruling: silt lay on the panels after the flood, so the sonar saw better."


def build(demo: Demo) -> None:
    station = demo.station(tower.STATION, "Demo River")
    season = tower.running_season(station, station.now().date())
    # One that a user has voided stays so.
    if season is None or DayOverride._default_manager.filter(season=season).exists():
        return
    settings = SeasonSettings.of(season)
    assert settings.first_day
    ruling = {"species": settings.species[0], "method": "sonar", "reason": REASON}
    day = settings.first_day + datetime.timedelta(DAY)
    demo.write(season, [Change(DayOverride.form, ruling | {"date": day})], "biologist")
