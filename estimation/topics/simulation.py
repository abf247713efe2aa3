"""Simulated stations. Each module has a `build(demo)`, which runs at every start of the demo.

A module keeps what is already there, writes through the services, and seeds its random numbers.
Modules run by their `ORDER` (50 unless given), then by name.
"""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass

from django.contrib.auth.models import User

from fieldforms.errors import Refused
from fieldforms.models import Season, Source, Station
from fieldforms.roles import Role
from fieldforms.services.changes import Actor, Change, Status
from fieldforms.services.stations import create_station, set_role
from fieldforms.services.writing import apply_changes

ROLES = {
    "crew": Role.CREW,
    "manager": Role.MANAGER,
    "biologist": Role.BIOLOGIST,
    "admin": Role.BIOLOGIST,
}
SIMULATED = "(simulated)"
DEVICE = "Simulation"


def river_species(day: datetime.date) -> tuple[str, str]:
    """A large species and a smaller one that run together in a Pacific river at that time."""
    if day.month in (6, 7, 8):
        return "chinook", "chum"
    if day.month in (9, 10):
        return "chinook", "coho"
    return "steelhead", "coho" if day.month in (11, 12, 1) else "dolly_varden"


def lake_species(day: datetime.date) -> tuple[str, str]:
    """The main species at a lake's outlet at that time, and a later, scarcer one."""
    if day.month in (6, 7, 8):
        return "sockeye", "coho"
    return ("coho", "steelhead") if day.month >= 9 else ("steelhead", "dolly_varden")


@dataclass(frozen=True)
class Demo:
    accounts: dict[str, User]

    def actor(self, account: str = "crew") -> Actor:
        return Actor(Source.COMMAND, self.accounts[account], device=DEVICE)

    def station(self, code: str, name: str) -> Station:
        """Find or make a station, labelled as simulated, with every demo account a member."""
        station = Station.objects.filter(code=code).first()
        if station is None:
            station = create_station(code=code, name=f"{name} {SIMULATED}")
            for account, role in ROLES.items():
                set_role(station=station, user=self.accounts[account], role=role)
        return station

    def write(self, season: Season, changes: Iterable[Change], account: str = "crew") -> None:
        for outcome in apply_changes(season=season, actor=self.actor(account), changes=changes):
            if outcome.status == Status.INVALID:
                raise Refused(outcome.errors)
