"""Setting up stations, their sites, seasons and members."""

from typing import Any
from zoneinfo import available_timezones

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from django.utils.text import slugify

from fieldforms.errors import WHOLE_RECORD, Refused
from fieldforms.kinds import Text, shown
from fieldforms.models import Membership, Season, Site, SiteKind, Station
from fieldforms.models.projects import ProjectChoice
from fieldforms.models.stations import DEFAULT_TIME_ZONE
from fieldforms.projects import EVERY_KIND
from fieldforms.protocol.groups import all_settings
from fieldforms.roles import Role
from fieldforms.services.revisions import mark_station_changed
from fieldforms.services.sonar_banks import excuse_earlier_seasons


def _save(row: models.Model, *, if_taken: dict[str, str]) -> None:
    try:
        row.clean_fields()
        for column in row._meta.fields:
            if isinstance(column, models.CharField):
                Text(255).clean(getattr(row, column.name))
        with transaction.atomic():
            row.save()
    except ValidationError as error:
        causes = {name: " ".join(messages) for name, messages in error.message_dict.items()}
        raise Refused(causes) from None
    except ValueError as error:
        raise Refused({WHOLE_RECORD: str(error)}) from None
    except IntegrityError:
        raise Refused(if_taken) from None


def _check_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise Refused({"time_zone": f"{shown(name)} is not a zone such as {DEFAULT_TIME_ZONE}."})


@transaction.atomic
def create_station(
    *, code: str = "", name: str = "", time_zone: str = DEFAULT_TIME_ZONE, by: User | None = None
) -> Station:
    """Give a code, a name or both. Its creator becomes the station's first biologist."""
    _check_time_zone(time_zone)
    code = (code or slugify(name)[:50]).lower()
    station = Station(code=code, name=name or code.replace("-", " ").title(), time_zone=time_zone)
    _save(station, if_taken={"code": f"There is already a station {shown(code)}."})
    if by:
        set_role(station=station, user=by, role=Role.BIOLOGIST)
    return station


@transaction.atomic
def update_station(*, station: Station, name: str, time_zone: str, area: str | None = None) -> None:
    _check_time_zone(time_zone)
    station.area = station.area if area is None else area
    station.name, station.time_zone = name, time_zone
    _save(station, if_taken={})
    mark_station_changed(station, "station")


@transaction.atomic
def create_site(
    *, station: Station, kind: str, code: str = "", name: str = "", **details: Any
) -> Site:
    """Give a code, a name or both; `details` are `stream_code` and `in_index`."""
    code = (code or slugify(name)[:50]).lower()
    name = name or code.replace("-", " ").capitalize()
    site = Site(station=station, kind=kind, code=code, name=name, **details)
    _save(site, if_taken={"code": f"{station} already has a site {shown(code)}."})
    if kind == SiteKind.SONAR_BANK:
        excuse_earlier_seasons(site)
    mark_station_changed(station, "station")
    return site


@transaction.atomic
def update_site(*, site: Site, name: str, stream_code: str, in_index: bool) -> None:
    site.name, site.stream_code, site.in_index = name, stream_code, in_index
    _save(site, if_taken={})
    mark_station_changed(site.station, "station")


def create_season(*, station: Station, year: int) -> Season:
    """Start a season with the lasting settings of the one before it."""
    if not 1900 <= year <= 2200:
        raise Refused({"year": f"{year} is not between 1900 and 2200."})
    previous = station.seasons.filter(year__lt=year).order_by("-year").first()
    lasting = {name for name, setting in all_settings().items() if setting.lasting}
    protocol = {k: v for k, v in previous.protocol.items() if k in lasting} if previous else {}
    if not previous:
        protocol = _answers_of(station)
    try:
        with transaction.atomic():
            return Season.objects.create(station=station, year=year, protocol=protocol)
    except IntegrityError:
        raise Refused({"year": f"{station} already has a {year} season."}) from None


def _answers_of(station: Station) -> dict[str, Any]:
    """What a station was asked when it was started, for a year before its first."""
    first = station.seasons.order_by("year").first()
    if not first or not ProjectChoice.objects.filter(station=station).exists():
        return {}
    asked = ("species", *EVERY_KIND.asks)
    return {name: first.protocol[name] for name in asked if name in first.protocol}


def set_role(*, station: Station, user: User, role: str | None) -> None:
    """Make the user a member in that role, or with None, no member."""
    if role is None:
        Membership.objects.filter(station=station, user=user).delete()
    elif role in Role.values:
        Membership.objects.update_or_create(station=station, user=user, defaults={"role": role})
    else:
        raise Refused({"role": f"{shown(role)} is not one of: {', '.join(Role.values)}."})


def find_station(code: str) -> Station:
    station = Station.objects.filter(code=code.lower()).first()
    if station:
        return station
    known = ", ".join(Station.objects.values_list("code", flat=True)[:20]) or "none yet"
    raise Refused(f"There is no station {shown(code)} (stations: {known}).")


def find_season(station: Station, year: int, *, create: bool = False) -> Season:
    season = station.seasons.filter(year=year).first()
    if season:
        return season
    if create:
        return create_season(station=station, year=year)
    raise Refused(f"{station} has no {year} season.")
