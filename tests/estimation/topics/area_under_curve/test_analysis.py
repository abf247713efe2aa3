"""The area under the curve, from surveys to the season's estimate, its page and its report."""

import csv
import datetime
import io

import pytest
from django.core.management import call_command

from estimation.engine import recomputing
from estimation.management.commands import demo
from estimation.topics.area_under_curve import demo as creek
from estimation.topics.area_under_curve.report import area_summary
from estimation.topics.area_under_curve.tables import AREAS
from estimation.web.documents.subject import Subject
from fieldforms.errors import Refused
from fieldforms.models import Season
from fieldforms.models.surveys import Survey
from fieldforms.protocol.area_under_curve import AreaSettings
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE, Change, Status
from fieldforms.services.protocols import change_protocol
from fieldforms.services.writing import apply_changes
from tests.support.fieldwork import save

pytestmark = pytest.mark.one_stack
RUN = (0, 200, 600, 300, 0)


@pytest.fixture
def walk(season):
    """`walk(counts)` surveys a creek weekly from 1 September."""

    def enter(counts, site="creek"):
        stations.create_site(station=season.station, code=site, kind="tributary")
        for week, live in enumerate(counts):
            day = datetime.date(2025, 9, 1) + datetime.timedelta(weeks=week)
            save(season, "survey", site=site, date=day.isoformat(), live=live)

    return enter


def exported(table, season):
    where = ("--station", season.station.code, "--year", str(season.year))
    call_command("export", table, *where, stdout=(out := io.StringIO()))
    return list(csv.DictReader(io.StringIO(out.getvalue())))


def test_the_areas_need_no_settings_and_the_estimate_can_be_adopted(
    season, walk, configure, computed, page_text, chart_svg
):
    walk(RUN)
    assert not season.flags.exists()
    (row,) = exported("area-under-curve", season)
    assert (row["site"], float(row["trapezoid_fish_days"]), row["estimate"]) == ("creek", 7700, "")
    assert "An estimate needs the stream life" in page_text("area-under-curve")

    configure(stream_life=11)
    (row,) = computed("area-under-curve")
    assert (row["estimate"], row["trust"]) == (700, "minimum")

    configure(observer_efficiency=0.5, published_factor=3, abundance="area_under_curve")
    (total,) = computed("season")
    assert (total["estimate"], total["source"], total["minimum"]) == (
        1400,
        "area_under_curve",
        False,
    )
    assert "No SE is set for stream life and observer efficiency" in total["note"]
    (year,) = computed("survey-series")
    assert (year["estimate"], year["calibration"]) == (1400, False)

    configure(stream_life_se=2.2, observer_efficiency_se=0.05)
    (wider,) = computed("area-under-curve")
    assert wider["se"] ** 2 == pytest.approx(total["se"] ** 2 + 280**2 + 140**2)
    assert "chart-area-under-curve" in page_text("dashboard")
    assert b"<svg" in chart_svg("area-under-curve")
    assert "gives 1,400 (SE" in area_summary(Subject(recomputing.load(season.pk), "chinook"))


def test_surveys_that_miss_the_peak_give_a_minimum_by_trapezoids(walk, configure, computed):
    walk([0, 100, 400, 500])
    configure(stream_life=10, observer_efficiency=1, area_method="gaussian")
    (row,) = computed("area-under-curve")
    assert (row["trapezoid_fish_days"], row["tail_fish_days"]) == (5250, 2500)
    assert (row["estimate"], row["method"], row["gaussian_fish_days"]) == (775, "trapezoid", None)
    (total,) = computed("season")
    assert (total["minimum"], total["trust"]) == (True, "minimum")
    assert "peak may lie after" in total["trust_reason"]


def test_the_station_sums_its_sites_and_says_which_it_lacks(walk, configure, computed):
    walk(RUN, "east")
    walk(RUN, "west")
    configure(stream_life="11; west:7; coho:20", observer_efficiency="0.5; wets:1")
    (total,) = computed("area-under-curve-totals")
    assert (total["estimate"], total["trust"]) == (1400 + 2200, "sound")
    assert "The settings name coho and wets" in total["note"]
    walk([50], "north")
    (total,) = computed("area-under-curve-totals")
    assert (total["estimate"], total["trust_reason"]) == (3600, "There is no estimate for North.")


def test_only_usable_counts_of_live_fish_in_the_stream_enter(season, walk, computed):
    walk([0])
    for day, values in [
        (2, {"live": 100, "dead": 40, "mouth": 500}),
        (2, {"live": 140}),
        (2, {"live": 10, "visibility": "poor"}),
        (3, {"count": 90, "dead": 30}),
        (4, {"count": 80, "percent_dead": 75}),
        (5, {"live": 999, "usable": False}),
        (6, {"dead": 70}),
        (7, {"count": 5}),
    ]:
        save(season, "survey", site="creek", date=f"2025-09-0{day}", **values)
    assert [row["live"] for row in computed("live-counts")] == [0, 120, 60, 20, 5]
    note = computed("area-under-curve")[0]["note"]
    assert all(part in note for part in ("Sep 5 and Sep 6", "averaged (Sep 2)", "as all live"))
    assert not season.conflicts.exists()


def test_fewer_fish_than_one_survey_saw_is_no_sound_estimate(walk, configure, computed):
    walk(RUN)
    configure(stream_life=30, observer_efficiency=1)
    assert "stream life may be too long" in computed("area-under-curve")[0]["trust_reason"]


def test_settings_by_stream_read_back_and_refuse_what_is_unclear(configure):
    kind = AreaSettings.settings()[0].kind
    assert kind.clean("11") == 11
    assert kind.to_text(kind.clean("East / Coho: 9.5; 11")) == "11; east/coho:9.5"
    for typed, words in (("11; 12", "two values"), ("a b:3", "not the code"), ("0", "between")):
        with pytest.raises(Refused, match=words):
            configure(stream_life=typed)


def test_prince_william_sound_areas_match_and_estimates_are_near_the_weirs(station, shared_data):
    def read(name):
        return list(csv.DictReader((shared_data / "area-under-curve" / name).open()))

    published = {row["stream"].lower(): row for row in read("results_1991.csv")}
    season = stations.create_season(station=station, year=1991)
    for code in published:
        stations.create_site(station=station, code=code, kind="tributary")
    settings = {
        name: {code: row[name] for code, row in published.items()}
        for name in ("stream_life", "observer_efficiency")
    }
    change_protocol(season=season, actor=COMMAND_LINE, settings=settings | {"species": "pink"})
    surveys = [
        {"site": row["Stream"].lower(), "date": row["Date"], "species": "pink", "live": row["Live"]}
        for row in read("pink_aerial_1991.csv")
    ]
    changes = [Change(Survey.form, values) for values in surveys]
    outcomes = apply_changes(season=season, actor=COMMAND_LINE, changes=changes)
    assert {outcome.status for outcome in outcomes} == {Status.APPLIED}

    rows = exported("area-under-curve", season)
    assert [row["site"] for row in rows] == list(published)
    for row in rows:
        for area in ("trapezoid_fish_days", "gaussian_fish_days"):
            assert float(row[area]) == pytest.approx(float(published[row["site"]][area]), rel=1e-3)
    weirs = sum(int(row["weir_count"]) for row in published.values())
    (total,) = exported("area-under-curve-totals", season)
    assert float(total["estimate"]) / weirs == pytest.approx(1.30, abs=0.01)


def test_the_demo_creek_holds_its_true_run(db, monkeypatch):
    monkeypatch.setattr(demo, "modules_of", lambda kind: [creek])
    call_command("demo", stdout=io.StringIO())
    results = recomputing.load(Season.objects.filter(station__code=creek.STATION)[0].pk)
    run = results.headlines()["sockeye"]
    assert run.lower < creek.RUNS[-1] < run.upper
    assert [row["trust"] for row in results.rows(AREAS)] == ["sound", "sound"]
