"""Hours that nobody entered, between a site's first entry and its latest."""

import datetime
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from django.db.models import CharField, F, IntegerField, Sum, Value
from django.db.models.functions import Cast

from fieldforms.checks.engine import Finding, Rule, add_rule
from fieldforms.models import Season, Site, State
from fieldforms.models.counts import TowerCount
from fieldforms.models.sonar import SonarCount
from fieldforms.services.changes import Entry, Touch
from fieldforms.services.cleaning import Cleaner
from fieldforms.sql import Given, Query

HOURLY: dict[str, type[TowerCount | SonarCount]] = {
    "tower_count": TowerCount,
    "sonar_count": SonarCount,
}
WHOLE_DAY = 2**24 - 1
ONE_DAY = datetime.timedelta(days=1)
ONE_HOUR = datetime.timedelta(hours=1)


def _spans(hours: list[int]) -> str:
    runs = [
        [hour for _, hour in run] for _, run in groupby(enumerate(hours), lambda p: p[1] - p[0])
    ]
    return ", ".join(
        f"{run[0]:02}:00" + (f" to {run[-1]:02}:00" if run[1:] else "") for run in runs
    )


def _gaps(
    days: list[tuple[datetime.date, int]], continuous: bool
) -> Iterator[tuple[datetime.date, str]]:
    """`days` pairs each date with a bit for every hour entered."""
    for position, (day, bits) in enumerate(days):
        if bits != WHOLE_DAY:
            entered = [hour for hour in range(24) if bits >> hour & 1]
            first = 0 if continuous and position > 0 else entered[0]
            last = 23 if continuous and position < len(days) - 1 else entered[-1]
            if missing := [hour for hour in range(first, last + 1) if hour not in entered]:
                yield day, f"No entry for {_spans(missing)}"
        if continuous and position > 0 and (start := days[position - 1][0] + ONE_DAY) < day:
            through = f" through {day - ONE_DAY}" if start < day - ONE_DAY else ""
            yield start, f"No entries on {start}{through}"


@cache
def _hours_by_day(form_name: str) -> Query:
    # A slot holds one record, so the sum has each hour's bit at most once.
    return Query(
        lambda: (
            HOURLY[form_name]
            .objects.filter(season=Given("season"), state=State.ACTIVE)
            .values_list("site_id", "date")
            .annotate(hours=Sum(Cast(Value(1), IntegerField()).bitleftshift(F("hour"))))
            .order_by("site_id", "date")
        )
    )


@cache
def _latest_two_hours(form_name: str) -> Query:
    entered = HOURLY[form_name].objects.filter(
        season=Given("season"), state=State.ACTIVE, site__code=Given("site", CharField)
    )
    return Query(lambda: entered.order_by("-date", "-hour").values_list("date", "hour")[:2])


def _adds_the_next_hour(season: Season, touches: Sequence[Touch]) -> bool:
    """The usual save neither opens nor closes a gap, so it need not read the whole season."""
    touch, *others = touches
    if others or touch.before or not touch.after.counts:
        return False
    values = touch.after.values
    start = datetime.datetime.fromisoformat(values["date"]).replace(hour=values["hour"])
    latest = _latest_two_hours(touch.after.form.name).rows(season=season.pk, site=values["site"])
    return [tuple(row) for row in latest] == [(t.date(), t.hour) for t in (start, start - ONE_HOUR)]


def _missing_hours(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterator[Finding]:
    @cache
    def sites() -> dict[int, Site]:
        return {site.pk: site for site in Cleaner(season).sites.values()}

    for form_name in scopes:
        days = _hours_by_day(form_name).rows(season=season.pk)
        for site_id, rows in groupby(days, lambda row: row[0]):
            # Sonar is counted by hand only while it is needed, so only its inner gaps are odd.
            for day, gap in _gaps([row[1:] for row in rows], continuous=form_name == "tower_count"):
                site = sites()[site_id]
                message = f"{gap} at {site.name}."
                yield Finding(
                    form_name, form_name, message, date=str(day), detail=f"{site.code}|{day}"
                )


add_rule(
    Rule(
        "missing_hours",
        "Missing hours",
        HOURLY,
        lambda entry: [entry.form.name],
        _missing_hours,
        unaffected=_adds_the_next_hour,
    )
)
