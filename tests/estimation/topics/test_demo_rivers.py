import io

import pytest
from django.core.management import call_command

from estimation.engine import recomputing
from estimation.management.commands import demo
from estimation.publishing.releases import demo as finished
from estimation.topics.cwt.analysis import HEADS
from estimation.topics.set_net import demo as set_net
from estimation.topics.surveys import demo as surveys
from fieldforms.models import Season


@pytest.mark.one_stack
def test_the_rivers_without_a_tower_have_estimates_and_something_to_review(db, monkeypatch):
    monkeypatch.setattr(demo, "modules_of", lambda kind: [set_net, surveys, finished])
    call_command("demo", stdout=io.StringIO())
    net, surveyed = (Season.objects.filter(station__code=m.STATION)[0] for m in (set_net, surveys))
    large = sum(fish.values["length"] >= 660 for fish in set_net.River(net.year).run)
    run = recomputing.load(net.pk).headlines()["chinook"]
    assert run.lower < large < run.upper
    assert len(recomputing.load(net.pk).rows(HEADS, origin="stray")) == net.conflicts.count() == 1
    assert net.flags.exists()
    where = ("--station", set_net.STATION, "--year", str(net.year))
    call_command("export", "rmis-recoveries", *where, stdout=(rmis := io.StringIO()))
    assert rmis.getvalue().count('\n"R","5.0",') == len(recomputing.load(net.pk).rows(HEADS))
    runs = recomputing.load(surveyed.pk).headlines()
    assert runs["chinook"].lower < surveys.RUNS[-1] < runs["chinook"].upper
    assert runs["coho"].minimum
    assert Season.objects.get(last_release=1).year == surveyed.year - 1
