import getpass
from argparse import ArgumentParser
from typing import Any

from fieldforms.management.base import UpriverCommand, add_season_arguments
from fieldforms.models import SiteKind, Token
from fieldforms.models.stations import DEFAULT_TIME_ZONE
from fieldforms.roles import Role
from fieldforms.services import accounts, stations


class Command(UpriverCommand):
    help = "Add a station, site, season, account, member or token."

    def add_arguments(self, parser: ArgumentParser) -> None:
        things = parser.add_subparsers(dest="thing", required=True)

        station = things.add_parser("station", help="a river project")
        station.add_argument("code")
        station.add_argument("--name", default="")
        station.add_argument("--time-zone", default=DEFAULT_TIME_ZONE)

        site = things.add_parser("site", help="a place at a station")
        site.add_argument("code")
        site.add_argument("--station", required=True)
        site.add_argument("--kind", required=True, choices=SiteKind.values)
        site.add_argument("--name", default="")
        site.add_argument("--stream-code", default="")
        site.add_argument(
            "--not-in-index", action="store_true", help="leave out of the survey index"
        )

        add_season_arguments(things.add_parser("season", help="a station's year"))

        account = things.add_parser("account", help="a login; prints its generated password")
        account.add_argument("username")
        account.add_argument("--administrator", action="store_true")
        account.add_argument("--ask-password", action="store_true", help="type a password instead")

        member = things.add_parser("member", help="give an account a role at a station")
        member.add_argument("username")
        member.add_argument("--station", required=True)
        member.add_argument("--role", required=True, choices=[*Role.values, "none"])

        token = things.add_parser("token", help="a key for a script; prints its secret")
        token.add_argument("username")
        token.add_argument("--name", default="Script")
        token.add_argument("--station", help="limit it to one station")
        token.add_argument("--write", action="store_true", help="it is read-only without this")

    def handle(self, *args: Any, thing: str, **options: Any) -> None:
        self.say(getattr(self, f"add_{thing}")(**options))

    def add_station(self, code: str, name: str, time_zone: str, **_: Any) -> str:
        return f"Added {stations.create_station(code=code, name=name, time_zone=time_zone)}."

    def add_site(self, station: str, not_in_index: bool, **options: Any) -> str:
        site = stations.create_site(
            station=stations.find_station(station),
            in_index=not not_in_index,
            **{name: options[name] for name in ("code", "kind", "name", "stream_code")},
        )
        return f"Added {site} to {site.station}."

    def add_season(self, station: str, year: int, **_: Any) -> str:
        return f"Added {stations.create_season(station=stations.find_station(station), year=year)}."

    def add_account(self, username: str, administrator: bool, ask_password: bool, **_: Any) -> str:
        password = getpass.getpass() if ask_password else accounts.generate_password()
        accounts.create_account(username=username, password=password, administrator=administrator)
        if not ask_password:
            self.stdout.write(password)
        return f"Added the account {username}."

    def add_member(self, username: str, station: str, role: str, **_: Any) -> str:
        user, found = accounts.find_account(username), stations.find_station(station)
        stations.set_role(station=found, user=user, role=None if role == "none" else role)
        return f"{user} at {found}: {role}."

    def add_token(
        self, username: str, name: str, station: str | None, write: bool, **_: Any
    ) -> str:
        token, secret = accounts.issue_token(
            user=accounts.find_account(username),
            name=name[:100],
            purpose=Token.Purpose.WRITE if write else Token.Purpose.READ,
            station=stations.find_station(station) if station else None,
        )
        self.stdout.write(secret)
        return f"Added the token {token}. Its secret cannot be shown again."
