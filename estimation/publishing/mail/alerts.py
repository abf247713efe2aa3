"""Alerts: what has newly happened at a river, told once to those who have asked for it.

What has been told is kept for each season and not for each person, so someone who switches
alerts on, or joins a station, hears only of what happens afterwards.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db import models, transaction
from django.db.models import Max
from django.utils import timezone

from estimation.engine.results import Results
from estimation.models import Subscription, Watch
from estimation.publishing.mail import wording
from estimation.publishing.mail.subscriptions import chosen_stations, subscription_of
from estimation.publishing.region.rivers import River, current_seasons, rivers
from estimation.web.wording import listed
from fieldforms.access import season_url
from fieldforms.mail import outbox
from fieldforms.mail.content import Content, Link, Section
from fieldforms.mail.kinds import Kind
from fieldforms.models import Conflict, Season, Station
from fieldforms.models.mail import Letter
from fieldforms.roles import Role
from fieldforms.species import species_name

# A total that falls under this share of its goal had reached it by a slip, since corrected.
NEAR = 0.9
# More conflicts, while others still wait, are told at most this often.
CONFLICTS_APART = datetime.timedelta(days=1)
# A camp that reports once a day is silent every night. So within a week of one silence,
# another is told only when it has lasted longer.
SILENCES_APART, LONG_SILENCE = datetime.timedelta(days=7), datetime.timedelta(hours=36)


class Alert(models.TextChoices):
    GOAL = "goal", "A goal is reached"
    SILENT = "silent", "A station is silent in its run"
    FAILING = "failing", "Estimates are failing"
    CONFLICTS = "conflicts", "Conflicts are waiting"


class Finding(NamedTuple):
    """Something that holds for a river now."""

    alert: Alert
    species: str = ""
    # Tells this occasion from an earlier one.
    occasion: str = ""

    @property
    def key(self) -> str:
        return f"{self.alert}:{self.species}"


Told = dict[str, list[str]]


def findings(river: River) -> Iterator[Finding]:
    season = river.season
    if not season.is_open:
        return
    for run in river.runs:
        # The dashboard's verdict: never for an unreliable total, nor for a minimum that is short.
        if run.standing.goal and run.standing.tone == "good":
            yield Finding(Alert.GOAL, run.species, str(run.standing.goal.lower))
    if river.silent:
        yield Finding(Alert.SILENT, occasion=str(season.last_entry_at))
    if river.failing:
        yield Finding(Alert.FAILING)
    if river.conflicts:
        # Of all its conflicts, so that settling one is no new occasion.
        newest = Conflict.objects.filter(season=season).aggregate(at=Max("at"))["at"]
        yield Finding(Alert.CONFLICTS, occasion=str(newest))


def look(kind: Kind) -> None:
    """Post a letter to each person who has asked to hear of what has happened since last time."""
    seasons = current_seasons(Station.objects.all())
    watches = {each.season_id: each for each in Watch.objects.filter(season__in=seasons)}
    changes = []
    for river in rivers(seasons):
        season = river.season
        watch = (
            watches.get(season.pk)
            or Watch.objects.get_or_create(season=season, defaults={"epoch": season.epoch})[0]
        )
        told, fresh = _compare(river, watch.told)
        restored = watch.epoch != season.epoch
        if told != watch.told or restored:
            # What holds after a restore may have been told since the backup was made.
            changes.append((watch, season, told, [] if restored else fresh))
    if not changes:
        return
    with transaction.atomic():
        news = []
        for watch, season, told, fresh in changes:
            # Of two workers that have found the same news, only one raises the version.
            unchanged = Watch.objects.filter(pk=watch.pk, version=watch.version)
            if unchanged.update(told=told, epoch=season.epoch, version=watch.version + 1):
                news += [(season, finding) for finding in fresh]
        if news:
            _post(kind, news)


def _compare(river: River, before: Told) -> tuple[Told, list[Finding]]:
    """What stands as told after this look, and the findings that are news."""
    holding = {finding.key: finding for finding in findings(river)}
    lasting = holding.keys() | _remembered(river)
    told = {key: before[key] for key in before if key in lasting}
    fresh = [each for each in holding.values() if _is_news(each, river, before.get(each.key))]
    now = timezone.now().isoformat()
    return told | {each.key: [each.occasion, now] for each in fresh}, fresh


def _remembered(river: River) -> set[str]:
    """What stays told though it may have ended. Anything else is news when it begins again."""
    near = [
        Finding(Alert.GOAL, run.species)
        for run in river.runs
        if (goal := run.standing.goal) and run.standing.headline.estimate >= NEAR * goal.lower
    ]
    return {finding.key for finding in (*near, Finding(Alert.SILENT))}


def _is_news(finding: Finding, river: River, told: list[str] | None) -> bool:
    if finding.alert == Alert.GOAL and (river.stale or river.failing):
        return False
    if told is None:
        return True
    occasion, told_at = told
    if occasion == finding.occasion:
        return False
    since = timezone.now() - datetime.datetime.fromisoformat(told_at)
    if finding.alert == Alert.SILENT:
        return since > SILENCES_APART or (river.age is not None and river.age > LONG_SILENCE)
    return finding.alert == Alert.GOAL or since > CONFLICTS_APART


def _post(kind: Kind, news: list[tuple[Season, Finding]]) -> None:
    mailboxes = {each.user_id: each for each in outbox.taking_news()}
    for subscription in Subscription.objects.filter(user__in=mailboxes).select_related("user"):
        stations = set(chosen_stations(subscription).values_list("pk", flat=True))
        about = [
            (season.pk, finding.key)
            for season, finding in news
            if season.station_id in stations and finding.alert in subscription.alerts
        ]
        if about:
            outbox.post(kind, mailboxes[subscription.user_id], about)


def write(letter: Letter) -> Content | None:
    """Only what still holds, at rivers that its reader still has."""
    subscription, keys = subscription_of(letter.user), defaultdict(set)
    for season_id, key in letter.about:
        keys[season_id].add(key)
    seasons = Season.objects.filter(pk__in=keys, station__in=chosen_stations(subscription))
    subjects, sections = [], []
    for river in rivers(list(seasons.select_related("station").order_by("station__name"))):
        found = [
            finding
            for finding in findings(river)
            if finding.key in keys[river.season.pk] and finding.alert in subscription.alerts
        ]
        if found:
            briefs = [_brief(finding, river) for finding in found]
            subjects.append(f"{river.season.station}: {listed(briefs)}")
            sections.append(_section(river, found, letter.user))
    if not sections:
        return None
    return Content(f"Alerts at {len(sections)} rivers" if sections[1:] else subjects[0], sections)


def _brief(finding: Finding, river: River) -> str:
    if finding.alert == Alert.GOAL:
        run = next(run for run in river.runs if run.species == finding.species)
        return f"{species_name(run.species)} {run.standing.label.lower()}"
    words = {
        Alert.SILENT: "silent in its run",
        Alert.FAILING: "estimates failing",
        Alert.CONFLICTS: "conflicts waiting",
    }
    return words[finding.alert]


def _section(river: River, found: list[Finding], reader: User) -> Section:
    season, results = river.season, Results(river.season)
    reached = {finding.species for finding in found}
    figures = [wording.figure(run, results) for run in river.runs if run.species in reached]
    link = wording.dashboard(river)
    settles = reader.memberships.filter(station=season.station, role=Role.BIOLOGIST).exists()
    if settles and all(finding.alert == Alert.CONFLICTS for finding in found):
        link = Link("Settle the conflicts", season_url("conflicts", season))
    return Section(str(season), wording.warnings(river), [wording.data_age(river)], figures, link)
