"""The morning digest: each of a person's rivers, those that need attention first."""

import datetime
from zoneinfo import ZoneInfo

from django.utils import timezone

from estimation.engine import recomputing
from estimation.engine.results import Results
from estimation.models import Subscription
from estimation.publishing.mail import wording
from estimation.publishing.mail.subscriptions import chosen_stations, subscription_of
from estimation.publishing.region.rivers import River, current_seasons, rivers
from estimation.web.wording import plural, short_date
from fieldforms.mail.content import Content, Section
from fieldforms.models.mail import Letter

# With no run on, and no entry for this long, it is the off season and no digest is sent.
OFF_SEASON = datetime.timedelta(days=14)


def rivers_of(subscription: Subscription, *, refresh: bool) -> list[River]:
    """Never `refresh` inside a request: it recomputes what is stale."""
    stations = chosen_stations(subscription)
    if refresh:
        for season in current_seasons(stations):
            recomputing.recompute(season.pk, retry_failures=True)
    return rivers(current_seasons(stations))


def write(letter: Letter) -> Content | None:
    subscription = subscription_of(letter.user)
    if subscription.digest_hour is None:
        return None
    own = rivers_of(subscription, refresh=True)
    return digest(subscription, own) if any(map(_is_in_season, own)) else None


def write_sample(letter: Letter) -> Content:
    subscription = subscription_of(letter.user)
    return digest(subscription, rivers_of(subscription, refresh=True))


def digest(subscription: Subscription, own: list[River]) -> Content:
    today = timezone.now().astimezone(ZoneInfo(subscription.time_zone)).date()
    subject = f"Your rivers on {short_date(today)}"
    if not own:
        return Content(subject, [Section(lines=["None of your chosen rivers has a season."])])
    if needing := sum(map(_needs_attention, own)):
        subject += f": {plural(needing, 'needs', 'need')} attention"
    ordered = sorted(own, key=lambda river: (not _needs_attention(river), not river.running))
    return Content(subject, [_section(river) for river in ordered])


def _is_in_season(river: River) -> bool:
    return river.running or (river.age is not None and river.age < OFF_SEASON)


def _needs_attention(river: River) -> bool:
    return bool(river.concerns) or any(run.concern for run in river.runs)


def _section(river: River) -> Section:
    results = Results(river.season)
    lines = [wording.data_age(river)]
    if not river.runs:
        lines.append("There is no estimate yet.")
    figures = [wording.figure(run, results) for run in river.runs]
    warnings = wording.warnings(river)
    return Section(str(river.season), warnings, lines, figures, wording.dashboard(river))
