"""Sonar on both banks of the tower river. It sees the same fish, also in the first flood."""

import datetime
from collections.abc import Iterator

import numpy as np
from django.db.models import Max

from estimation.topics.fish.simulation import adult
from estimation.topics.simulation import Demo
from estimation.topics.tower import demo as tower
from fieldforms.models import Season, SiteKind
from fieldforms.models.sonar import SonarCount, SonarRecording, Target, write_targets
from fieldforms.protocol.season import SeasonSettings
from fieldforms.services.changes import Change
from fieldforms.services.stations import create_site

ORDER = 15
BANKS = ("left-bank", "right-bank")
FIRST_DAY = 8
# Hours of the season in which a bank is down. The second flood takes the right bank's stand.
OUTAGES = {BANKS[0]: range(17 * 24 + 9, 17 * 24 + 12), BANKS[1]: range(20 * 24, 21 * 24 + 11)}
DETECTED = 0.97
LARGE = 700  # mm of a fish that measures about 650 on the screen


def build(demo: Demo) -> None:
    station = demo.station(tower.STATION, "Demo River")
    for bank in BANKS:
        if not station.sites.filter(code=bank).exists():
            create_site(station=station, kind=SiteKind.SONAR_BANK, code=bank)
    today = station.now().date()
    if season := tower.running_season(station, today):
        demo.write(season, _recordings(season, today))
        if not SonarCount._default_manager.filter(season=season).exists():
            demo.write(season, _hand_counts(season))


def sex_and_length(species: str, rng: np.random.Generator) -> tuple[str, int]:
    if species in ("chinook", "steelhead"):
        fish = adult(rng, species)
        return fish["sex"], fish["length"]
    sex, mean = ("female", 550) if rng.random() < 0.5 else ("male", 572)
    return sex, 5 * round(rng.normal(mean, 32) / 5)


def _hand_counts(season: Season) -> Iterator[Change]:
    """The day before the first marked files was counted by eye."""
    settings, rng = SeasonSettings.of(season), np.random.default_rng(2007)
    assert settings.first_day
    _, up, _ = tower.simulate(tower.YEARS[0], settings.species)
    day = settings.first_day + datetime.timedelta(FIRST_DAY - 1)
    for hour in range(24):
        passing = {species: fish[(FIRST_DAY - 1) * 24 + hour] for species, fish in up.items()}
        lengths = [sex_and_length(name, rng)[1] for name, n in passing.items() for _ in range(n)]
        for bank, seen in zip(BANKS, (lengths[::2], lengths[1::2]), strict=True):
            large = sum(length >= LARGE for length in seen)
            counts = {"up": large, "down": 0, "small_up": len(seen) - large, "small_down": 0}
            yield Change(SonarCount.form, {"site": bank, "date": day, "hour": hour} | counts)


def _recordings(season: Season, today: datetime.date) -> Iterator[Change]:
    """Files are marked the morning after, so they reach to yesterday."""
    settings = SeasonSettings.of(season)
    assert settings.first_day
    _, up, down = tower.simulate(tower.YEARS[0], settings.species)
    stored = SonarRecording._default_manager.filter(season=season)
    reached = stored.aggregate(day=Max("date"))["day"] or datetime.date.min
    for index in range(FIRST_DAY * 24, tower.SEASON_DAYS * 24):
        day = settings.first_day + datetime.timedelta(index // 24)
        if not reached < day < today:
            continue
        rng = np.random.default_rng([2007, index])
        seen: list[list[Target]] = [[] for _ in BANKS]
        for direction, passing in ((1, up), (-1, down)):
            for species, fish in passing.items():
                for _ in range(rng.binomial(fish[index], DETECTED)):
                    length = rng.normal(45 + 0.87 * sex_and_length(species, rng)[1], 55)
                    seen[int(rng.random() < 0.4)].append((round(length), direction))
        for bank, targets in zip(BANKS, seen, strict=True):
            if index not in OUTAGES[bank]:
                values = {"site": bank, "date": day, "time": f"{index % 24:02}:00", "minutes": 20}
                yield Change(SonarRecording.form, values | {"targets": write_targets(targets)})
