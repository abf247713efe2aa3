"""Whose mail covers which rivers, and when their digest is due."""

import datetime
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone

from estimation.models import Subscription
from fieldforms.access import stations_of
from fieldforms.models import Station
from fieldforms.models.stations import DEFAULT_TIME_ZONE


def subscription_of(user: User) -> Subscription:
    """For someone who has chosen nothing, an unsaved one in the zone of one of their stations."""
    if stored := Subscription.objects.filter(user=user).first():
        return stored
    station = stations_of(user).first()
    return Subscription(user=user, time_zone=station.time_zone if station else DEFAULT_TIME_ZONE)


def chosen_stations(subscription: Subscription) -> QuerySet[Station]:
    """Of those where they are a member at this moment."""
    stations = stations_of(subscription.user)
    return stations.exclude(pk__in=subscription.left_out.all()) if subscription.pk else stations


def digest_times(hour: int, zone: str) -> tuple[datetime.datetime, datetime.datetime]:
    """When the clocks of a zone last showed this hour, and when they next will."""
    now, clocks = timezone.now(), ZoneInfo(zone)
    today = now.astimezone(clocks).date()
    days = [today + datetime.timedelta(ahead) for ahead in range(-2, 3)]
    # In UTC, since Python compares times of one zone by their faces, even across a clock change.
    times = [
        datetime.datetime.combine(day, datetime.time(hour), clocks).astimezone(datetime.UTC)
        for day in days
    ]
    return max(each for each in times if each <= now), min(each for each in times if each > now)
