"""A simulated station late in its season, written inside the installation that is measured."""

import datetime
import json
from collections.abc import Iterator

import numpy as np
from django.contrib.auth.models import User
from django.test import Client

from estimation import engine
from fieldforms.definitions import FORMS
from fieldforms.models import SiteKind, Source, Token
from fieldforms.roles import Role
from fieldforms.services import stations
from fieldforms.services.accounts import issue_token
from fieldforms.services.changes import Actor, Change, Status
from fieldforms.services.writing import apply_changes

YEARS = range(2021, 2026)
DAYS = 60
MURKY_DAYS = {17, 18, 41}
PEAKS = {"chinook": 25, "chum": 45}


def counts(first_day: datetime.date) -> Iterator[Change]:
    rng = np.random.default_rng(first_day.year)
    for day, hour in np.ndindex(DAYS, 24):
        date = first_day + datetime.timedelta(days=day)
        values = {"site": "tower", "date": date.isoformat(), "hour": hour}
        if day in MURKY_DAYS:
            values |= {"clarity": 5, "missed": True}
        else:
            rates = {name: 12 * np.exp(-(((day - peak) / 12) ** 2)) for name, peak in PEAKS.items()}
            values |= {"clarity": 2, "up": {name: int(rng.poisson(r)) for name, r in rates.items()}}
        yield Change(FORMS["tower_count"], values)


def main() -> None:
    """Print, as JSON, what a client needs to reach the latest season."""
    station = stations.create_station(code="simulated")
    stations.create_site(station=station, code="tower", kind=SiteKind.TOWER)
    crew, manager = User.objects.create_user("crew"), User.objects.create_user("manager")
    stations.set_role(station=station, user=crew, role=Role.CREW)
    stations.set_role(station=station, user=manager, role=Role.MANAGER)
    for year in YEARS:
        season = stations.create_season(station=station, year=year)
        first_day = datetime.date(year, 6, 20)
        actor = Actor(Source.COMMAND, crew)
        outcomes = apply_changes(season=season, actor=actor, changes=counts(first_day))
        assert all(outcome.status == Status.APPLIED for outcome in outcomes), outcomes[0].errors
        engine.recompute(season.pk)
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
