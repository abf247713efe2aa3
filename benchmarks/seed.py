"""A simulated station late in its season, written inside the installation that is measured."""

import datetime
import json
from collections.abc import Iterator

import numpy as np
from django.contrib.auth.models import User
from django.test import Client

from estimation.engine import recomputing
from fieldforms.definitions import FORMS
from fieldforms.models import Season, SiteKind, Station, Token
from fieldforms.roles import Role
from fieldforms.services import stations
from fieldforms.services.accounts import issue_token
from fieldforms.services.changes import COMMAND_LINE, Change, Status
from fieldforms.services.writing import apply_changes

YEARS = range(2021, 2026)
DAYS = 60
MURKY_DAYS = {17, 18, 41}
PEAKS = {"chinook": 25, "chum": 45}


def counts(first_day: datetime.date, days: int = DAYS) -> Iterator[Change]:
    rng = np.random.default_rng(first_day.year)
    for day, hour in np.ndindex(days, 24):
        date = first_day + datetime.timedelta(days=day)
        values = {"site": "tower", "date": date.isoformat(), "hour": hour}
        if day in MURKY_DAYS:
            values |= {"clarity": 5, "missed": True}
        else:
            rates = {name: 12 * np.exp(-(((day - peak) / 12) ** 2)) for name, peak in PEAKS.items()}
            values |= {"clarity": 2, "up": {name: int(rng.poisson(r)) for name, r in rates.items()}}
        yield Change(FORMS["tower_count"], values)


def station_with_crew(code: str) -> tuple[Station, User]:
    station = stations.create_station(code=code)
    stations.create_site(station=station, code="tower", kind=SiteKind.TOWER)
    crew = User.objects.create_user(f"{code}-crew")
    stations.set_role(station=station, user=crew, role=Role.CREW)
    return station, crew


def counted_season(
    station: Station, year: int, first_day: datetime.date, days: int = DAYS
) -> Season:
    season = stations.create_season(station=station, year=year)
    outcomes = apply_changes(season=season, actor=COMMAND_LINE, changes=counts(first_day, days))
    assert all(outcome.status == Status.APPLIED for outcome in outcomes), outcomes[0].errors
    recomputing.recompute(season.pk)
    return season


def main() -> None:
    """Print, as JSON, what a client needs to reach the latest season."""
    station, crew = station_with_crew("simulated")
    manager = User.objects.create_user("manager")
    stations.set_role(station=station, user=manager, role=Role.MANAGER)
    for year in YEARS:
        first_day = datetime.date(year, 6, 20)
        season = counted_season(station, year, first_day)
    browser = Client()
    browser.force_login(manager)
    seeded = {
        "season_id": season.pk,
        "api": f"/stations/{station.code}/seasons/{season.year}/",
        "dashboard": f"/stations/{station.code}/{season.year}/",
        "next_day": (first_day + datetime.timedelta(days=DAYS)).isoformat(),
        "token": issue_token(user=crew, name="Benchmark", purpose=Token.Purpose.WRITE)[1],
        "cookies": {name: cookie.value for name, cookie in browser.cookies.items()},
    }
    print(json.dumps(seeded))
