"""A total is right, or says that it may not be."""

import csv
import datetime
import io
from statistics import fmean

import numpy as np
import pytest
from django.core.management import call_command
from django.utils import timezone

from estimation.engine import recomputing
from estimation.engine.details import as_details
from estimation.engine.registry import Context, Output
from estimation.methods.trust.judgement import Doubt, Trust
from estimation.topics.abundance import analysis
from estimation.topics.abundance.offers import Offer, Offers
from estimation.topics.abundance.tables import ESTIMATES, SEASON
from fieldforms.models.publishing import PublicChoice
from tests.support import bad_seasons
from tests.support.bad_seasons import adopted_total, real_runs, through_a_tower, try_family
from tests.support.fish import chena_1991, import_both

pytestmark = pytest.mark.one_stack
# 5,000 fish over six weeks.
RUN = np.exp(-0.5 * ((np.arange(42) - 21) / 6) ** 2) * 5000 / (6 * np.sqrt(2 * np.pi))


@pytest.fixture
def total(season, configure):
    configure(species="sockeye")
    return lambda counts: adopted_total(season, counts)


@pytest.fixture
def counts():
    return through_a_tower(RUN, np.random.default_rng(1), schooling=False)[0]


def test_a_run_that_was_watched_whole_is_sound_and_has_the_plans_variance(total, counts, configure):
    whole = total(counts)
    assert (whole["trust"], whole["minimum"], whole["note"]) == ("sound", False, None)
    configure(variance_method="plan")
    by_plan = total(counts)
    assert by_plan["se"] == pytest.approx(whole["se"])
    assert "plan's equations alone" in by_plan["note"]


@pytest.mark.parametrize("one_pair_a_day", [False, True])
def test_alternate_hours_widen_the_interval(total, counts, one_pair_a_day):
    halved = counts.copy()
    halved[:, 3 if one_pair_a_day else 1 :: 2] = np.nan
    # A sixth of 5,000 fish that pass one by one: the variance is 5 × 5,000.
    assert total(halved)["se"] == pytest.approx(158, rel=0.15)


def test_a_shift_that_is_lost_every_day_errs_the_same_way_every_day(total, counts):
    counts[:15, 8:16] = counts[19:, 8:16] = np.nan
    found = total(counts)
    assert abs(found["estimate"] - 5000) > 500
    assert found["lower"] < 5000 < found["upper"]


def test_a_census_with_its_peak_lost_has_an_interval_that_holds(total, configure):
    configure(period_minutes=60)
    pulses = RUN * np.random.default_rng(2).lognormal(0, 0.4, len(RUN))
    hours = np.repeat(pulses[:, None] / 24, 24, axis=1)
    assert total(hours)["se"] == 0
    hours[20:23] = np.nan
    found = total(hours)
    assert found["trust"] == "sound"
    assert found["lower"] < pulses.sum() < found["upper"] < 1.6 * pulses.sum()


@pytest.mark.parametrize(
    ("kept", "blind", "reason"),
    [
        (slice(18, None), slice(0), "already passing when the total starts"),
        (slice(None, 25), slice(0), "still passing when the total ends"),
        (slice(None), slice(18, None), "could not count after Jun 18"),
        (slice(None), slice(None, 20), "could not count before Jun 21"),
        # Nothing had come yet, which says nothing of the weeks that were lost.
        (slice(None), slice(3, None), "could not count after Jun 3"),
        (slice(None), slice(19, 25), "6 days between Jun 20 and Jun 25 have no full estimate"),
    ],
)
def test_a_run_that_was_partly_watched_is_a_minimum(total, counts, kept, blind, reason):
    counts[blind] = np.nan
    found = total(counts[kept])
    assert (found["trust"], found["minimum"]) == ("minimum", True)
    assert reason in found["note"]


def test_no_fish_is_a_sound_zero_only_after_a_long_watch(total):
    assert [total(np.zeros((days, 24)))["trust"] for days in (14, 45)] == ["minimum", "sound"]


def test_a_flood_after_the_run_has_ended_marks_nothing(total, counts):
    assert total(np.vstack([counts, np.full((8, 24), np.nan)]))["trust"] == "sound"


def test_real_runs_in_bad_seasons_are_right_or_marked(season, configure, shared_data):
    """A seeded part of `benchmarks/bad_seasons.py`."""
    configure(species="sockeye")
    runs = real_runs(shared_data / "weirs" / "chilkat_sockeye.csv")
    outcomes = {}
    for start, (name, (damage, size)) in enumerate(
        (bad_seasons.FULL_ESTIMATES | bad_seasons.PART_SEEN).items()
    ):
        outcomes[name] = try_family(season, runs[start % 8 :: 8], damage, size)
    full = [each for name in bad_seasons.FULL_ESTIMATES for each in outcomes[name]]
    assert fmean(each.marked for each in full) <= 0.1
    assert 0.9 <= fmean(each.held for each in full if not each.marked) < 1
    assert fmean(each.silently_wrong for family in outcomes.values() for each in family) < 0.02


def adopt(season, *offers):
    earlier = {"daily": Output(), "others": Output(details=as_details(Offers(list(offers))))}
    return analysis.compute(Context(season, datetime.date(2026, 1, 1), earlier))


def offer(source, fish, se, trust=None):
    doubts = (Doubt(trust, "A reason."),) if trust else ()
    return Offer("chinook", source, "all", fish, se**2, source, doubts=doubts)


def test_sound_estimates_come_first_then_the_highest_minimum(season):
    offers = [
        offer("survey", 5000, 900),
        offer("boat_survey", 2000, 0, Trust.MINIMUM),
        offer("tower", 1359, 50, Trust.MINIMUM),
        offer("mark_recapture", 9000, 4000, Trust.UNRELIABLE),
    ]
    adopted = [adopt(season, *offers[n:]).rows(SEASON)[0]["source"] for n in range(4)]
    assert adopted == ["survey", "boat_survey", "tower", "mark_recapture"]


@pytest.mark.parametrize(
    ("tower", "apart"),
    [
        (offer("tower", 3000, 100), True),
        (offer("tower", 4500, 100), False),
        (offer("tower", 3000, 100, Trust.MINIMUM), False),
        (offer("tower", 7000, 100, Trust.MINIMUM), True),
    ],
)
def test_estimates_that_lie_apart_mark_the_total(season, tower, apart):
    output = adopt(season, tower, offer("mark_recapture", 5000, 300))
    assert any(row["disagrees"] for row in output.rows(ESTIMATES)) == apart
    assert output.rows(SEASON)[0]["trust"] == ("unreliable" if apart else "sound")


def exported(table):
    out = io.StringIO()
    call_command("export", table, station="alder", year=2025, species="chinook", stdout=out)
    return list(csv.DictReader(out.getvalue().splitlines()))


@pytest.fixture
def washed_out(count_day, configure):
    configure(goals="chinook:2800-5700")
    for day in range(1, 16):
        rising = [max(day - 3, 0)] * 24
        count_day(f"2025-07-{day:02}", rising, clarity=1 if day < 9 else 5)


def test_a_washed_out_tower_says_so_wherever_its_total_is_shown(
    washed_out, season, client, manager, api
):
    (total,) = exported("season")
    reason = "The crew could not count after Jul 8"
    assert (total["estimate"], total["minimum"], total["trust"]) == ("1080.0", "true", "minimum")
    assert reason in total["note"]
    assert {row["trust"] for row in exported("daily")} == {"minimum"}
    PublicChoice.objects.create(station=season.station, public=True)
    client.force_login(manager)
    for page in ("/", "/stations/alder/2025/", "/stations/alder/2025/update/", "/public/alder/"):
        text = client.get(page).text
        assert reason in text, page
        assert "below the goal" not in text.lower()
    assert reason in client.get("/public/alder/counts.json").json()["TRUST"]["Chinook"]["reason"]
    rows = api(manager).get("/api/v1/stations/alder/seasons/2025/results/season/").json()
    assert reason in rows["results"][0]["trust_reason"]


def test_a_run_under_way_is_so_far_until_the_tower_goes_blind(washed_out, computed, monkeypatch):
    def on(day):
        moment = datetime.datetime(2025, 7, day, 20, tzinfo=datetime.UTC)
        monkeypatch.setattr(timezone, "now", lambda: moment)
        return computed("season")[0]["trust"]

    assert (on(10), on(14)) == ("so_far", "minimum")


def test_a_biologist_chooses_between_estimates_that_disagree(
    season, count_day, computed, client, biologist, manager, tmp_path
):
    for day in range(1, 8):
        count_day(f"2025-07-0{day}", [10 * (day == 4)] * 24)
    import_both(tmp_path, chena_1991())
    assert computed("season")[0]["trust"] == "unreliable"
    client.force_login(manager)
    assert "disagree beyond their intervals" in client.get("/stations/alder/2025/").text
    choice = {"source": "mark_recapture", "reason": "The panels were silted over."}
    assert client.post("/stations/alder/2025/total/", choice).status_code == 403
    client.force_login(biologist)
    client.post("/stations/alder/2025/total/", choice)
    (total,) = computed("season")
    assert (total["source"], total["trust"]) == ("mark_recapture", "sound")
    assert "disagrees with daily counts (720)" in total["note"]
    assert not recomputing.load(season.pk).stale
