"""Surveys, tags, the set net and planning, from records to pages."""

import pytest

from estimation.engine import recomputing, registry, tasks
from estimation.web.drawing import charts, render
from fieldforms.access import season_url
from fieldforms.definitions import FORMS
from fieldforms.errors import Refused
from fieldforms.models.past_series import SeriesKind
from fieldforms.services import stations
from fieldforms.services.changes import COMMAND_LINE
from fieldforms.services.past_series import Key, store_series
from fieldforms.services.writing import save_record

PAGES = ("dashboard", "surveys", "cwt", "set-net", "planning")
CHARTS = ("escapement-by-year", "annual-factors", "boat-miles", "marked-fraction", "net-cpue")


def save(season, form, **values):
    species = {"species": "chinook"} if "species" in FORMS[form].fields else {}
    return save_record(season=season, actor=COMMAND_LINE, form=FORMS[form], values=species | values)


@pytest.fixture
def earlier(station):
    return stations.create_season(station=station, year=2024)


@pytest.fixture(autouse=True)
def sites(station):
    for code, kind in (("east", "tributary"), ("west", "tributary"), ("net", "net")):
        stations.create_site(station=station, code=code, kind=kind)
    stations.create_site(station=station, code="side", kind="tributary", in_index=False)


@pytest.fixture
def page(client, season, biologist):
    client.force_login(biologist)

    def text(name):
        assert not recomputing.recompute(season.pk).failures
        response = client.get(season_url(name, season))
        assert response.status_code == 200
        return " ".join(response.content.decode().split())

    return text


def survey(season, **counts):
    for site, count in counts.items():
        save(season, "survey", site=site, date=f"{season.year}-08-10", count=count)


def test_the_index_sums_usable_peaks_and_a_published_factor_expands_it(
    season, configure, computed, page
):
    configure(published_factor=4.75, published_factor_se=0.7, goals="chinook:2150-4300")
    survey(season, east=400, side=90)
    survey(season, east=120)
    save(season, "survey", site="west", date="2025-08-11", count=999, usable=False)
    assert computed("survey-series")[0]["minimum"]
    assert "no count for West" in page("surveys")
    survey(season, west=252)
    (year,) = computed("survey-series")
    assert (year["index_count"], year["minimum"]) == (652, False)
    assert (round(year["estimate"]), round(year["se"])) == (3097, 456)
    assert "3,097" in page("dashboard")
    assert "Goal met" in page("dashboard")


def test_chena_aerial_counts_give_the_printed_shares_and_a_flagged_factor(season, computed):
    years = [(9065, 1080, 2031), (6404, 563, 1312), (3346, None, 1966)]
    years += [(2666, 249, 1180), (5603, 1164, 1436), (3025, 575, 1276)]
    for year, (fish, se, count) in enumerate(years, 1986):
        save(season, "past_year", year=year, escapement=fish, escapement_se=se, index_count=count)
    shares = [round(row["share_seen"], 2) for row in computed("survey-series")]
    assert shares == [0.22, 0.2, 0.59, 0.44, 0.26, 0.42]
    assert "over the standard of 20%" in computed("expansion-factor")[0]["warning"]


def test_an_unsure_year_is_left_out_and_its_expanded_count_preferred(season, computed):
    save(season, "past_year", year=1995, index_count=100, escapement=900, calibrate=False)
    save(season, "past_year", year=1996, index_count=100, escapement=400)
    assert [(r["estimate"], r["source"]) for r in computed("survey-series")] == [
        (400, "survey"),
        (400, "known"),
    ]
    assert "rests on 1 calibration year;" in computed("expansion-factor")[0]["warning"]
    with pytest.raises(Refused, match="no escapement"):
        save(season, "past_year", year=1997, index_count=3, escapement_se=2)


def test_another_seasons_change_makes_the_expansion_stale_and_is_taken_up(
    season, earlier, computed, monkeypatch
):
    survey(season, east=60, west=40)
    survey(earlier, east=10, west=14)
    for hour in range(24):
        count = {"date": "2024-07-01", "hour": hour, "clarity": 1, "net": {"chinook": 1}}
        save(earlier, "tower_count", **count)
    assert computed("survey-series")[-1]["estimate"] == pytest.approx(100 * 72 / 24)

    survey(earlier, east=22)
    assert recomputing.load(season.pk).is_stale(registry.analyses()["surveys"])
    monkeypatch.setattr(tasks.recompute_other, "delay", tasks.recompute_other)
    tasks.recompute(earlier.pk)
    results = recomputing.load(season.pk)
    assert not results.stale
    assert results.headlines()["chinook"].estimate == pytest.approx(100 * 72 / 36)


def test_a_tower_count_of_all_sizes_does_not_calibrate_an_index_of_large_fish(
    season, configure, count_day, computed
):
    count_day("2025-07-01", [1] * 24)
    survey(season, east=10, west=14)
    assert computed("expansion-factor")[0]["factor"] == 3
    configure(goal_size="large")
    assert computed("expansion-factor")[0]["factor"] is None


def test_the_seasons_total_carries_what_to_beware_of(season, configure, count_day, computed):
    survey(season, east=10, west=14)
    configure(published_factor=3, published_factor_se=2)
    assert "The factor's CV is 66.7%" in computed("season")[0]["note"]
    for day in ("2025-07-01", "2025-07-05"):
        count_day(day, [1, 2] * 12)
    assert computed("season")[0]["note"].startswith("60% of the total is filled in")
    configure(goal_size="large")
    for length in (500, 550):
        save(season, "fish", date="2025-08-01", event="sample", length=length)
    (total,) = computed("season")
    assert (total["estimate"], total["upper"]) == (0, None)
    assert total["note"] == "None of the 2 fish measured was large."


def test_a_season_with_nothing_to_add_disturbs_no_other(season, earlier):
    survey(season, east=60, west=40)
    recomputing.recompute(season.pk)
    save(earlier, "fish", date="2024-08-01")
    recomputing.recompute(earlier.pk)
    assert not recomputing.load(season.pk).stale


def test_a_boat_survey_is_a_minimum_against_the_goal(season, configure, page):
    configure(boat_survey_miles=6, goals="chinook:5200-17000")
    save(season, "boat_section", date="2025-10-27", mile=1, live=3000, dead=100)
    save(season, "boat_section", date="2025-10-28", mile=3, live=900)
    text = page("dashboard")
    assert "Minimum is below the goal" in text
    assert "4,000" in text
    assert "Not counted: mile 2, 4 to 6." in text


def test_a_brood_pools_its_years_and_counts_each_fish_once(season, earlier, computed, page):
    save(earlier, "cwt_release", tag_code="04-20-10", brood_year=2020, stage="fall")
    past = {"examined": 96, "clipped": 8, "heads": 4, "valid_total": 4}
    save(earlier, "cwt_summary", brood_year=2020, year_examined=2024, age="1.2", **past)
    fish = {"date": "2025-07-01", "age": "1.3", "adipose_clip": True}
    save(season, "fish", event="marking", tag="7", **fish)
    save(season, "fish", event="recovery", tag="007", cinch="1", **fish | {"age": None})
    save(season, "fish", event="recovery", fin_clip_type="LV", **fish)
    save(season, "fish", cinch="2", **fish)
    save(season, "fish", cinch="3", **fish)
    save(season, "fish", **fish | {"adipose_clip": False})
    save(season, "fish", **fish | {"age": None})
    for cinch, code in (("1", "042010"), ("2", "049999"), ("3", None)):
        save(season, "cwt_head", cinch=cinch, date="2025-07-01", tag_code=code)
    (brood,) = computed("cwt-broods")
    assert [brood[name] for name in ("examined", "clipped", "heads", "valid")] == [100, 11, 6, 5]
    assert brood["theta"] == pytest.approx((8 + 3 / 2) / 100)
    assert [(head["origin"], head["tag_age"]) for head in computed("cwt-heads")] == [
        ("valid", 5),
        ("unlisted", None),
        ("pending", None),
    ]
    assert "No release has this code" in page("cwt")


def test_the_net_reports_effort_tags_and_when_it_may_stop(season, computed, page):
    times = {"start_time": "09:40", "end_time": "15:47"}
    for day, catch in enumerate(({"chinook": 5, "chum": 2}, *[{"chinook": 0}] * 3), 1):
        save(season, "net_set", date=f"2025-07-0{day}", catch=catch, **times)
    for tag, fate in (("1", None), ("1", None), ("2", "died"), (None, None)):
        save(season, "fish", date="2025-07-01", event="marking", tag=tag, fate=fate)
    first, *_, last = computed("set-net")
    assert (first["effort"], first["cpue"], last["tags_out"]) == (6, pytest.approx(5 / 6), 1)
    assert [row["may_stop"] for row in computed("set-net")] == [False, False, False, True]
    assert all(part in page("set-net") for part in ("May stop", "chart-net-cpue"))


def test_no_catch_per_hour_is_drawn_without_fishing_time(season, page):
    save(season, "net_set", date="2025-07-01", start_time="09:40", catch={"chinook": 5})
    text = page("set-net")
    assert "No set has both a catch entered and time" in text
    assert "chart-net-cpue" not in text


def test_objectives_show_progress_toward_the_plans_sample_sizes(season, configure, computed, page):
    configure(expected_run=7000)
    save(season, "fish", date="2025-07-01", event="marking", tag="1", age="1.3")
    save(season, "fish", date="2025-08-01", event="recovery", tag="1")
    save(season, "fish", date="2025-08-01", event="recovery", fin_clip_type="LV", age="1.3")
    rows = {row["objective"]: (row["target"], row["achieved"]) for row in computed("objectives")}
    assert (rows["scales"], rows["marked"], rows["examined"]) == ((416, 1), (636, 1), (636, 2))
    assert rows["mark_recapture"] == (0.25, None)
    assert "of 416" in page("dashboard")


def test_missed_peak_days_call_for_an_experiment_only_with_a_reason(
    season, count_day, computed, page
):
    count_day("2025-07-05", [1] * 24)
    save(season, "past_year", year=2024, escapement=4000)
    assert [row["met"] for row in computed("experiment-conditions")] == [True, None, False, None]
    assert "Too little is known" in page("planning")
    save(season, "past_year", year=2020, escapement=13_390)
    assert "20 days missed. <strong>The conditions call for" in page("dashboard")


def test_imported_history_projects_the_run_unless_it_has_gaps(season, count_day, computed):
    count_day("2025-07-05", [50] * 24)
    days = {2020: {"07-05": 100, "07-06": 300}, 2021: {"07-05": 900, "07-09": 1}}
    history = {
        Key("alder", "chinook", year): {f"{year}-{day}": [n, "visual"] for day, n in run.items()}
        for year, run in days.items()
    }
    computed("experiment-conditions")
    store_series(kind=SeriesKind.DAILY, series=history, source="test")
    assert [row["value"] for row in computed("experiment-conditions")] == [20, 3600 * 4, 2, 400]


def test_pages_and_charts_with_next_to_no_data_explain_themselves(season, page):
    for name in PAGES:
        page(name)
    save(season, "survey", site="east", date="2025-08-10", count=0)
    save(season, "boat_section", date="2025-10-27", mile=1, missed=True)
    save(season, "net_set", date="2025-07-01", start_time="09:00")
    save(season, "fish", date="2025-07-01", adipose_clip=True, age="1.3")
    texts = {name: page(name) for name in PAGES}
    assert "The index cannot be expanded" in texts["surveys"]
    assert "no head has a lab result" in texts["cwt"]
    assert "no end time" in texts["set-net"]
    assert not any(" nan" in text.lower() for text in texts.values())
    for name in CHARTS:
        assert b"<svg" in render(charts()[name].spec(recomputing.load(season.pk), "chinook"), "svg")
