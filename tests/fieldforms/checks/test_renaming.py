from django.utils import timezone

from fieldforms.checks.engine import recheck_season
from fieldforms.services.stations import update_site


def test_an_accepted_flag_stays_accepted_when_its_site_is_renamed(season, enter):
    def count(date, hour):
        enter("tower_count", date=date, hour=hour, net={"chinook": 1}, clarity=1, site="tower")

    for date, hour in (("2025-07-01", 0), ("2025-07-01", 3), ("2025-07-20", 5)):
        count(date, hour)
    standing = season.flags.filter(rule="missing_hours", cleared_at=None)
    assert standing.update(accepted_at=timezone.now()) == 2
    site = season.station.sites.get(code="tower")
    update_site(site=site, name="Moose Creek Dam", stream_code="", in_index=True)
    season.refresh_from_db()
    recheck_season(season)
    assert [("Moose Creek Dam" in f.message, bool(f.accepted_at)) for f in standing.all()] == [
        (True, True)
    ] * 2
    count("2025-07-01", 1)
    assert standing.filter(accepted_at=None).count() == 1
