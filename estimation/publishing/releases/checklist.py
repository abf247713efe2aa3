"""What is worth mending before a season is finalized. Cheap enough for a request."""

import datetime
from dataclasses import dataclass, field

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from estimation.engine.bayesian.status import statuses
from estimation.engine.results import Results
from estimation.models import Fit
from estimation.web.wording import short_date
from fieldforms.access import season_url
from fieldforms.models import Season, Token
from fieldforms.models.asl import Fish
from fieldforms.services import late_entries
from fieldforms.services.review import open_flags, review_days

MOST_NAMED = 8
# A tablet that has just synced has nothing left to send, even on the season's last day.
JUST_NOW = datetime.timedelta(hours=1)


@dataclass(frozen=True)
class Item:
    label: str
    count: int
    advice: str
    # The page on which it is mended.
    route: str
    names: list[str] = field(default_factory=list)

    @property
    def examples(self) -> str:
        more = len(self.names) - MOST_NAMED
        return ", ".join(self.names[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")

    def url(self, season: Season) -> str:
        if self.route == "station-setup":
            return reverse(self.route, args=[season.station.code])
        if self.route == "record-list":
            return season_url(self.route, season, route=Fish.form.route)
        return season_url(self.route, season)

    def __str__(self) -> str:
        return f"{self.label}: {self.count:,}" + (f" ({self.examples})" if self.names else "")


def checklist(season: Season) -> list[Item]:
    days = review_days(season)
    unsigned = [short_date(day) for day, review in days.items() if not review.signed]
    unaged = Fish.counting(season).filter(card__isnull=False, age=None, age_error=None)
    cards = sorted({f"card {card}" for card in unaged.values_list("card", flat=True)})
    fits, tablets = _stale_fits(season), _silent_tablets(season, max(days, default=None))
    failures = sorted(Results(season).failures)
    return [
        Item("Open flags", open_flags(season).count(), "Correct or accept each.", "review"),
        Item(
            "Conflicts",
            season.conflicts.filter(settled_at=None).count(),
            "The earlier entry counts until you choose.",
            "conflicts",
        ),
        Item("Unsigned days", len(unsigned), "Look them over and sign.", "signoff", unsigned),
        Item(
            "Unaged scales",
            unaged.count(),
            "These fish have a scale card, but no age or error code.",
            "record-list",
            cards,
        ),
        Item("Stale fits", len(fits), "Fit the models to the latest data.", "models", fits),
        Item(
            "Tablets not heard from",
            len(tablets),
            "They may still hold entries. Sync them, or revoke those out of use.",
            "station-setup",
            tablets,
        ),
        Item(
            "Late entries",
            late_entries.waiting(season).count(),
            "Apply them or set them aside.",
            "late-entries",
        ),
        Item(
            "Failed estimates",
            len(failures),
            "A release cannot be made until these are computed.",
            "dashboard",
            failures,
        ),
    ]


def _stale_fits(season: Season) -> list[str]:
    unusable = (Fit.State.FAILED, Fit.State.NOT_CONVERGED)
    return [
        status.job.title
        for status in statuses(season)
        if status.stale or (not status.in_use and status.latest and status.latest.state in unusable)
    ]


def _silent_tablets(season: Season, last_day: datetime.date | None) -> list[str]:
    """Those that can reach the station, and have not synced since its last day of records ended."""
    station, since = season.station, timezone.now() - JUST_NOW
    if last_day:
        since = min(since, datetime.datetime.combine(last_day, datetime.time.max, station.zone))
    tablets = Token.objects.filter(
        Q(station=station) | Q(station=None),
        Q(last_seen_at=None) | Q(last_seen_at__lt=since),
        purpose=Token.Purpose.TABLET,
        revoked_at=None,
        user__memberships__station=station,
    )
    return sorted(tablets.values_list("name", flat=True))
