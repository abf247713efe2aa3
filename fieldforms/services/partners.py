"""The station whose counts a season's models may borrow."""

from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season, Station
from fieldforms.protocol.fitting import FitSettings
from fieldforms.roles import Role
from fieldforms.services.changes import Actor


def partner_of(season: Season) -> Station | None:
    code = FitSettings.of(season).partner_station
    return Station.objects.filter(code=code).first() if code else None


def check_partner(*, season: Season, actor: Actor, code: str) -> None:
    """A fit reveals something of the partner's counts, so only its biologist may name it."""
    if code == season.station.code:
        raise Refused({"partner_station": "A station cannot be its own partner."})
    named = Station.objects.filter(code=code)
    if actor.user is None:
        if not named.exists():
            raise Refused({"partner_station": f"There is no station {shown(code)}."})
        return
    named = named.filter(memberships__user=actor.user, memberships__role=Role.BIOLOGIST)
    # One answer for every cause, so that it does not tell which stations exist.
    if not named.exists() or (actor.token and actor.token.station_id):
        raise Refused({"partner_station": f"You are not a biologist of a station {shown(code)}."})
