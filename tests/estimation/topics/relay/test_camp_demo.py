import pytest

from estimation.engine import recomputing
from estimation.topics.passage.tables import DAILY
from estimation.topics.relay import demo as camp
from fieldforms.models import Season
from fieldforms.relay.standing import relayed_dates, relayed_fish
from tests.estimation.topics.test_demo import run_demo


@pytest.mark.one_stack
def test_the_camp_has_synced_relayed_and_phoned_days_and_goes_on_across_new_year(db, monkeypatch):
    for moment, relayed in (((2030, 12, 31, 21), 5), ((2031, 1, 2, 21), 7)):
        run_demo(monkeypatch, *moment, modules=(camp,))
        season = Season.objects.get()
        days = recomputing.load(season.pk).rows(DAILY, species="steelhead")
        methods = [day["method"] for day in days if not day["provisional"]]
        assert methods == ["tower"] * (camp.LAST_SYNC + relayed) + ["voice"]
        assert len(relayed_dates(season)) == relayed
        assert relayed_fish(season, "steelhead")["scales"] > 0
