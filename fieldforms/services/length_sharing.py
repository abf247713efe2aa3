"""Who may let a station read a river's imported lengths.

A station reads a river by bearing its name, or by its `length_river` setting. Both are checked as
they are changed, so a station that already reads a river goes on doing so.
"""

from django.contrib.auth.models import User
from django.db.models import QuerySet

from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.models import Season, Station
from fieldforms.models.imports import Import
from fieldforms.models.past_series import PastSeries, SeriesKind
from fieldforms.roles import Role
from fieldforms.services.changes import Actor
from fieldforms.services.past_series import own_rivers, river_key, rivers_of


def check_length_river(*, season: Season, actor: Actor, name: str) -> None:
    """At the command line the choice is that of whoever runs the installation."""
    river = river_key(name)
    if actor.user is None or _reads(season.station, river):
        return
    # One answer for every cause, so that it does not tell which rivers have lengths.
    if (actor.token and actor.token.station_id) or not _may_share(actor.user, river):
        cause = (
            f"The lengths of {shown(name)} are not yours to use. Import them first, or ask "
            "a biologist of a station that has them to join this one and set this."
        )
        raise Refused({"length_river": cause})


def check_station_name(*, station: Station, user: User, name: str) -> None:
    if would_expose(station=station, user=user, name=name):
        cause = "A station of that name would read lengths that are not yours. Add a word to it."
        raise Refused({"name": cause})


def would_expose(*, station: Station, user: User, name: str) -> bool:
    """Whether the station, by reading this river, would show stored lengths that neither has."""
    river = river_key(name)
    return _lengths(river).exists() and not (_reads(station, river) or _may_share(user, river))


def _lengths(river: str) -> QuerySet[PastSeries]:
    return PastSeries.objects.filter(kind=SeriesKind.LENGTHS, place=river, undone=False)


def _reads(station: Station, river: str) -> bool:
    named = (river in rivers_of(season) for season in station.seasons.all())
    return river in own_rivers(station) or any(named)


def _may_share(user: User, river: str) -> bool:
    theirs = Station.objects.filter(memberships__user=user, memberships__role=Role.BIOLOGIST)
    if any(_reads(station, river) for station in theirs):
        return True
    if any(river in own_rivers(station) for station in Station.objects.all()):
        return False
    # A river that is no station's is in the care of whoever first imported it.
    first = _lengths(river).order_by("pk").values_list("batch", flat=True).first()
    imported_it = first is not None and Import.objects.filter(pk=first, user=user).exists()
    return imported_it or user.is_superuser
