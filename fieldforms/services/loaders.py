"""What every sync of one entry reads. Any other query belongs in the ORM as usual."""

import datetime
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, TypeVar
from uuid import UUID

from django.contrib.auth.models import User
from django.db.models import CharField, DateField, Model, QuerySet, TextField, UUIDField
from django.db.models.functions import Cast

from fieldforms.definitions import Form
from fieldforms.models import Flag, Receipt, Season, Site, State, Station, Token
from fieldforms.models.counts import TowerCount
from fieldforms.services.prepared import Given, Query

M = TypeVar("M", bound=Model)
# A longer list is an import's, whose plan must follow the table as it grows.
MOST_PREPARED_SCOPES = 12


def _columns(model: type[Model], prefix: str = "") -> list[str]:
    return [prefix + field.attname for field in model._meta.concrete_fields]


def _instance(model: type[M], row: Sequence[Any], *, after: Model | None = None) -> M:
    """From a row that starts with the model's columns, or has them after another model's."""
    names, start = _columns(model), len(after._meta.concrete_fields) if after else 0
    return model.from_db("default", names, row[start : start + len(names)])


_LIVE_TOKEN = Query(
    lambda: Token.objects.filter(
        digest=Given("digest", CharField), revoked_at=None, user__is_active=True
    ).values_list(*_columns(Token), *_columns(User, "user__"))
)


def live_token(digest: str) -> Token | None:
    for row in _LIVE_TOKEN.rows(digest=digest):
        token = _instance(Token, row)
        token.user = _instance(User, row, after=token)
        return token
    return None


_MEMBERS_SEASON = Query(
    lambda: Season.objects.filter(
        station__code=Given("code", CharField),
        year=Given("year"),
        station__memberships__user=Given("user"),
    ).values_list(*_columns(Season), *_columns(Station, "station__"), "station__memberships__role")
)


def season_and_role(user: User, station: str, year: int) -> tuple[Season, str] | None:
    """None unless the user is a member of the station."""
    for row in _MEMBERS_SEASON.rows(code=station, year=year, user=user.pk):
        season = _instance(Season, row)
        season.station = _instance(Station, row, after=season)
        return season, row[-1]
    return None


_LOCK = Query(
    lambda: (
        Season.objects.select_for_update(no_key=True)
        .filter(pk=Given("season"))
        .order_by()
        .values_list(*_columns(Season))
    )
)


def lock_and_refresh(season: Season) -> None:
    (row,) = _LOCK.rows(season=season.pk)
    vars(season).update(zip(_columns(Season), row, strict=True))


_SITES = Query(lambda: Site.objects.filter(station=Given("station")).values_list(*_columns(Site)))


def sites_of(season: Season) -> list[Site]:
    return [_instance(Site, row) for row in _SITES.rows(station=season.station_id)]


@cache
def _taken(form: Form) -> Query:
    records = form.model._default_manager.values_list("pk")
    receipt = Receipt.objects.filter(pk=Given("operation", UUIDField)).values_list("pk")
    record = records.filter(pk=Given("record", UUIDField))
    holder = records.filter(season=Given("season"), slot=Given("slot", TextField))
    return Query(lambda: receipt.union(record, holder, all=True))


def is_taken(
    form: Form, season: Season, *, operation: UUID | None, record: UUID, slot: str | None
) -> bool:
    """Whether the operation, the record or the slot is in the database."""
    return bool(_taken(form).rows(season=season.pk, operation=operation, record=record, slot=slot))


@cache
def _latest_hours(form: Form, count: int) -> Query:
    records: QuerySet[Any] = form.model._default_manager.all()
    entered = records.filter(
        season=Given("season"), state=State.ACTIVE, site__code=Given("site", CharField)
    )
    return Query(lambda: entered.order_by("-date", "-hour").values_list("date", "hour")[:count])


def latest_hours(
    form: Form, season: Season, site: str, count: int
) -> list[tuple[datetime.date, int]]:
    """Of a form that is entered by site, date and hour; the latest first."""
    rows = _latest_hours(form, count).rows(season=season.pk, site=site)
    return [(date, hour) for date, hour in rows]


@cache
def _tower_rows() -> Query:
    counts = TowerCount.objects.filter(
        season=Given("season"),
        state=State.ACTIVE,
        date__gte=Given("first", DateField),
        date__lte=Given("last", DateField),
    )
    as_text = [Cast(name, TextField()) for name in ("id", "up", "down", "net")]
    columns: list[Any] = ["site_id", "date", "hour", "clarity", "missed", *as_text]
    return Query(lambda: counts.values_list(*columns))


def tower_rows(season: Season, first: datetime.date, last: datetime.date) -> list[list[Any]]:
    """Site id, date, hour, clarity and missed; then the id and up, down and net, as text."""
    return _tower_rows().rows(season=season.pk, first=first, last=last)


def _standing(season: Any) -> QuerySet[Flag, Any]:
    flags = Flag.objects.filter(season=season, cleared_at=None).order_by()
    return flags.values_list("pk", "rule", "scope", "key", "message", "date")


@cache
def _standing_in_scopes(count: int) -> Query:
    scopes = [Given(f"scope{number}", CharField) for number in range(count)]
    return Query(lambda: _standing(Given("season")).filter(scope__in=scopes))


def standing_flags(season: Season, scopes: Collection[str] | None) -> list[Any]:
    """Id, rule, scope, key, message and date of the uncleared flags; None means of any scope."""
    if scopes is None:
        return list(_standing(season))
    if not 0 < len(scopes) <= MOST_PREPARED_SCOPES:
        return list(_standing(season).filter(scope__in=scopes))
    given = {f"scope{number}": scope for number, scope in enumerate(scopes)}
    return _standing_in_scopes(len(scopes)).rows(season=season.pk, **given)
