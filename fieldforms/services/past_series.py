"""Stores, finds and takes back imported history."""

import re
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple
from uuid import UUID

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import Max, Q, QuerySet

from fieldforms.errors import Refused
from fieldforms.models import Season, Station
from fieldforms.models.past_series import PastSeries, SeriesKind
from fieldforms.protocol.history import HistorySettings
from fieldforms.roles import Role
from fieldforms.services.revisions import mark_open_changed


class Key(NamedTuple):
    place: str
    species: str
    year: int


def river_key(name: str) -> str:
    """What rivers are matched by: `Alder River`, `alder-river` and `ALDER` are one."""
    words = re.findall(r"[^\W_]+", name.casefold())
    return " ".join(words[:-1] if words[1:] and words[-1] in ("river", "r") else words)


def rivers_of(season: Season) -> list[str]:
    """The rivers whose length samples the season takes for its own, in order of preference."""
    named = HistorySettings.of(season).length_river
    return [river_key(named)] if named else own_rivers(season.station)


def own_rivers(station: Station) -> list[str]:
    return list(dict.fromkeys(map(river_key, (station.code, station.name))))


def standing(kind: SeriesKind, places: Collection[str] | None = None) -> dict[Key, PastSeries]:
    """The version of each series that counts."""
    found = PastSeries.objects.filter(kind=kind, undone=False)
    if places is not None:
        found = found.filter(place__in=places)
    in_order = found.order_by("place", "species", "year", "version")
    return {Key(*series.key): series for series in in_order}


def read_by(season: Season) -> QuerySet[PastSeries]:
    """Every version of the series that the season reads."""
    lengths = Q(kind=SeriesKind.LENGTHS)
    own = ~lengths & Q(place=season.station.code)
    return PastSeries.objects.filter(own | lengths & Q(place__in=rivers_of(season)))


@transaction.atomic
def store_series(
    *,
    kind: SeriesKind,
    series: Mapping[Key, Any],
    source: str,
    batch: UUID | None = None,
    user: User | None = None,
) -> None:
    """Add a version of each series, and mark the seasons that read them as changed."""
    places = {key.place for key in series}
    _authorise(kind, places, user)
    stored = PastSeries.objects.filter(kind=kind, place__in=places).values_list(*Key._fields)
    last = {Key(*row[:3]): row[3] for row in stored.annotate(last=Max("version"))}
    common = {"kind": kind, "source": source[:255], "batch": batch}
    try:
        with transaction.atomic():
            PastSeries.objects.bulk_create(
                PastSeries(**key._asdict(), **common, version=last.get(key, 0) + 1, values=values)
                for key, values in series.items()
            )
    except IntegrityError:
        raise Refused("Another import has just changed the same years. Try again.") from None
    _announce(kind, places)


def undo_series(*, batch: UUID, user: User | None = None) -> int:
    """Let the versions before an import stand again. Gives the number of series taken back."""
    written = list(PastSeries.objects.filter(batch=batch, undone=False).defer("values"))
    for kind in {SeriesKind(series.kind) for series in written}:
        own = [series for series in written if series.kind == kind]
        places = {series.place for series in own}
        _authorise(kind, places, user)
        newest = standing(kind, places)
        for series in own:
            if (later := newest[Key(*series.key)]).pk != series.pk:
                cause = f"A later import ({later.source}) built on this one."
                raise Refused(f"{cause} Undo that first.")
        PastSeries.objects.filter(batch=batch, kind=kind).update(undone=True)
        _announce(kind, places)
    return len(written)


def _authorise(kind: SeriesKind, places: set[str], user: User | None) -> None:
    """A river that is a station's is in the care of that station's biologists."""
    if user is None:
        return
    theirs = Station.objects.filter(memberships__user=user, memberships__role=Role.BIOLOGIST)
    for station in Station.objects.exclude(pk__in=theirs):
        names = own_rivers(station) if kind == SeriesKind.LENGTHS else [station.code]
        if reached := places.intersection(names):
            raise Refused(
                f"This would change the history of {min(reached).title()}, "
                "a station where you are not a biologist."
            )


def _announce(kind: SeriesKind, places: set[str]) -> None:
    seasons = Season.objects.all()
    if kind != SeriesKind.LENGTHS:  # Any season's model of lengths may read other rivers.
        seasons = seasons.filter(station__code__in=places)
    if places:
        mark_open_changed(seasons, kind.value)
