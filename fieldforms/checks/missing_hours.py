"""Hours that nobody entered, between a site's first entry and its latest."""

import datetime
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import groupby

from django.db.models import F, IntegerField, Sum, Value
from django.db.models.functions import Cast

from fieldforms.checks.counts import ONE_DAY, start_of
from fieldforms.checks.dates import season_ends
from fieldforms.checks.engine import Finding, Rule, add_rule
from fieldforms.models import Season, Site
from fieldforms.models.counts import TowerCount
from fieldforms.models.sonar import SonarCount
from fieldforms.services.changes import Entry, Touch
from fieldforms.services.cleaning import Cleaner
from fieldforms.services.loaders import latest_hours

HOURLY: dict[str, type[TowerCount | SonarCount]] = {
    "tower_count": TowerCount,
    "sonar_count": SonarCount,
}
WHOLE_DAY = 2**24 - 1
ONE_HOUR = datetime.timedelta(hours=1)
ONE_WEEK = datetime.timedelta(days=7)
# Each date that has entries, in order, with a bit for every hour entered.
Days = list[tuple[datetime.date, int]]


def _spans(hours: list[int]) -> str:
    runs = [
        [hour for _, hour in run] for _, run in groupby(enumerate(hours), lambda p: p[1] - p[0])
    ]
    return ", ".join(
        f"{run[0]:02}:00" + (f" to {run[-1]:02}:00" if run[1:] else "") for run in runs
    )


def _without_strays(days: Days) -> tuple[Days, list[datetime.date]]:
    """A lone count far before or after the rest is more likely misdated than the edge of a gap."""
    kept, strays = list(days), []
    for end, inner in ((-1, -2), (0, 1)):
        while kept[1:] and kept[end][1].bit_count() == 1:
            if abs(kept[end][0] - kept[inner][0]) <= ONE_WEEK:
                break
            strays.append(kept.pop(end)[0])
    return kept, strays


def _gaps(days: Days, continuous: bool) -> Iterator[tuple[datetime.date, str]]:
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


def _hours_by_day(form_name: str, season: Season) -> list[tuple[int, datetime.date, int]]:
    days = HOURLY[form_name].counting(season).values_list("site_id", "date")
    # A slot holds one record, so the sum has each hour's bit at most once.
    bits = Sum(Cast(Value(1), IntegerField()).bitleftshift(F("hour")))
    return list(days.annotate(hours=bits).order_by("site_id", "date"))


def _adds_the_next_hour(season: Season, touches: Sequence[Touch]) -> bool:
    """The usual save neither opens nor closes a gap, so it need not read the whole season."""
    touch, *others = touches
    if others or touch.before or not touch.after.counts:
        return False
    start, site = start_of(touch.after), touch.after.values["site"]
    # Three, because the second hour in a row ends a count's being alone.
    latest = latest_hours(touch.after.form, season, site, 3)
    in_a_row = (start - back * ONE_HOUR for back in range(3))
    return latest == [(each.date(), each.hour) for each in in_a_row]


def _stray(season: Season, site: Site, day: datetime.date) -> Iterator[Finding]:
    first, last = season_ends(season)
    # Outside the season, the date has a flag already.
    if first <= day <= last:
        words = ("No other entry at ", f" is within a week of {day}. Is that date right?")
        message = site.name.join(words)
        alone = TowerCount.counting(season).filter(site=site, date=day)
        for pk in alone.values_list("pk", flat=True):
            yield Finding(
                "tower_count", "tower_count", message, pk, str(day), "date", around_name=words
            )


def _missing_hours(season: Season, scopes: set[str], written: Sequence[Entry]) -> Iterator[Finding]:
    @cache
    def sites() -> dict[int, Site]:
        return {site.pk: site for site in Cleaner(season).sites.values()}

    for form_name in scopes:
        # Sonar is counted by hand only while it is needed, so only its inner gaps are odd.
        continuous = form_name == "tower_count"
        entered = _hours_by_day(form_name, season)
        for site_id, rows in groupby(entered, lambda row: row[0]):
            days = [(day, bits) for _, day, bits in rows]
            days, strays = _without_strays(days) if continuous else (days, [])
            for day in strays:
                yield from _stray(season, sites()[site_id], day)
            for day, gap in _gaps(days, continuous):
                site = sites()[site_id]
                words = (f"{gap} at ", ".")
                yield Finding(
                    form_name,
                    form_name,
                    site.name.join(words),
                    date=str(day),
                    detail=f"{site.code}|{day}",
                    around_name=words,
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
