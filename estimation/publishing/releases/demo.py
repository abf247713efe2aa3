"""The survey river's last season, signed off and final. The slow worker writes its release."""

from estimation.publishing.releases.lifecycle import finalize
from estimation.topics.simulation import Demo
from estimation.topics.surveys import demo as surveys
from fieldforms.models import Season
from fieldforms.services.review import review_days, sign_off

ORDER = 90


def build(demo: Demo) -> None:
    season = Season.objects.filter(station__code=surveys.STATION).order_by("-year")[1]
    if season.last_release or not season.is_open or season.conflicts.exists():
        return
    actor = demo.actor("biologist")
    days = {date: day.fingerprint for date, day in review_days(season).items()}
    sign_off(season=season, actor=actor, fingerprints=days)
    finalize(season=season, actor=actor, note="Simulated data, finalized to show a release.")
