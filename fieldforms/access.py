"""Who may see and do what. Every station's page and API route starts here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from fieldforms.models import Membership, Season, Source, Station, Token
from fieldforms.roles import ALLOWANCE, Need, Role
from fieldforms.services.changes import Actor
from fieldforms.services.loaders import season_and_role
from fieldforms.services.revisions import SeasonClosed

View = Callable[..., HttpResponseBase]
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
_REFUSALS = {
    Need.ENTER: "Only this station's crew and biologists can change its records.",
    Need.MANAGE: "Only this station's biologists can do this.",
}


@dataclass(frozen=True)
class Access:
    """A member at one of their station's seasons."""

    user: User
    season: Season
    role: str
    token: Token | None = None

    @property
    def station(self) -> Station:
        return self.season.station

    def can(self, need: Need) -> bool:
        lost_with_a_tablet = self.token and self.token.purpose == Token.Purpose.TABLET
        return need <= min(ALLOWANCE[self.role], Need.ENTER if lost_with_a_tablet else Need.MANAGE)

    @property
    def can_enter(self) -> bool:
        return self.can(Need.ENTER)

    @property
    def can_manage(self) -> bool:
        return self.can(Need.MANAGE)

    def require(self, need: Need) -> None:
        if not self.can(need):
            raise PermissionDenied(_REFUSALS[need])

    def actor(self, source: Source = Source.PAGE) -> Actor:
        return Actor(source, self.user, self.token, self.token.name if self.token else "")

    def url(self, name: str, **arguments: Any) -> str:
        return season_url(name, self.season, **arguments)


def season_url(name: str, season: Season, **arguments: Any) -> str:
    return reverse(name, kwargs={"station": season.station.code, "year": season.year, **arguments})


def signed_in_user(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def stations_of(user: User, token: Token | None = None) -> QuerySet[Station]:
    stations = Station.objects.filter(memberships__user=user)
    return stations.filter(pk=token.station_id) if token and token.station_id else stations


def open_season(user: User, station: str, year: int, token: Token | None = None) -> Access:
    """Raises Http404 for a stranger, who is not told that the station exists."""
    # A longer number would overflow the database's integers.
    if found := season_and_role(user, station, min(year, 9999)):
        season, role = found
        if not token or token.station_id in (None, season.station_id):
            return Access(user, season, role, token)
    raise Http404("You are not a member of a station with this season.")


def season_page(need: Need, write: Need | None = None) -> Callable[[View], View]:
    """Guard a view of `(request, access, ...)`.

    A POST needs `write`, which unless given is `need`, or a biologist where anyone may read.
    """
    write_need = write or (Need.MANAGE if need == Need.READ else need)

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, station: str, year: int, **kwargs: Any) -> Any:
            access = open_season(signed_in_user(request), station, year)
            request.access = access  # type: ignore[attr-defined]
            access.require(need if request.method in SAFE_METHODS else write_need)
            with timezone.override(access.station.zone):
                try:
                    return view(request, access, **kwargs)
                except SeasonClosed as refusal:
                    return render(request, "closed.html", {"refusal": refusal}, status=409)

        return guarded

    return guard


def station_setup_page(view: View) -> View:
    """Guard a view of `(request, station, ...)`, for its biologists and for administrators."""

    @wraps(view)
    def guarded(request: HttpRequest, station: str, **kwargs: Any) -> Any:
        user = signed_in_user(request)
        found = Station.objects.filter(code=station).first()
        member = Membership.objects.filter(station=found, user=user).first()
        if found is None or not (member or user.is_superuser):
            raise Http404
        if not (user.is_superuser or (member and member.role == Role.BIOLOGIST)):
            raise PermissionDenied(_REFUSALS[Need.MANAGE])
        with timezone.override(found.zone):
            return view(request, found, **kwargs)

    return guarded


def administrator_page(view: View) -> View:
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> Any:
        if not signed_in_user(request).is_superuser:
            raise PermissionDenied("Only an administrator can do this.")
        return view(request, **kwargs)

    return guarded
