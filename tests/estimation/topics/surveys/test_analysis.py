"""Surveys, from records to pages."""

import pytest

from estimation.engine import recomputing, registry, tasks
from fieldforms.errors import Refused
from fieldforms.models.counts import TowerCount
from fieldforms.services.changes import COMMAND_LINE, Change
from fieldforms.services.writing import apply_changes
from tests.support.fieldwork import save

pytestmark = pytest.mark.usefixtures("field_sites")


def survey(season, **counts):
    for site, count in counts.items():
        save(season, "survey", site=site, date=f"{season.year}-08-10", count=count)


def tower_run(season):
    """A whole run of 72 fish, with three quiet days at either end."""
    counts = [
        {"date": f"{season.year}-07-0{day}", "hour": hour, "net": {"chinook": int(day == 4)}}
        for day in range(1, 8)
        for hour in range(24)
    ]
    changes = [Change(TowerCount.form, count | {"clarity": 1}) for count in counts]
    apply_changes(season=season, actor=COMMAND_LINE, changes=changes)


def test_the_index_sums_usable_peaks_and_a_published_factor_expands_it(
    season, configure, computed, page_text
):
    configure(published_factor=4.75, published_factor_se=0.7, goals="chinook:2150-4300")
    survey(season, east=400, side=90)
    survey(season, east=120)
    save(season, "survey", site="west", date="2025-08-11", count=999, usable=False)
    assert computed("survey-series")[0]["minimum"]
    assert "no count for West" in page_text("surveys")
    survey(season, west=252)
    (year,) = computed("survey-series")
    assert (year["index_count"], year["minimum"]) == (652, False)
    assert (round(year["estimate"]), round(year["se"])) == (3097, 456)
    assert "3,097" in page_text("dashboard")
    assert "Goal met" in page_text("dashboard")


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
    tower_run(earlier)
    assert computed("survey-series")[-1]["estimate"] == pytest.approx(100 * 72 / 24)

    survey(earlier, east=22)
    assert recomputing.load(season.pk).is_stale(registry.analyses()["surveys"])
    monkeypatch.setattr(tasks.recompute_other, "delay", tasks.recompute_other)
    tasks.recompute(earlier.pk)
    results = recomputing.load(season.pk)
    assert not results.stale
    assert results.headlines()["chinook"].estimate == pytest.approx(100 * 72 / 36)


def test_a_tower_count_of_all_sizes_does_not_calibrate_an_index_of_large_fish(
    season, configure, computed
):
    tower_run(season)
    survey(season, east=10, west=14)
    (factor,) = computed("expansion-factor")
    assert (factor["factor"], factor["size_class"]) == (3, "all")
    configure(goal_size="large")
    assert computed("expansion-factor")[0]["factor"] is None


def test_the_seasons_total_carries_what_to_beware_of(season, configure, computed):
    survey(season, east=10, west=14)
    configure(published_factor=3, published_factor_se=2)
    assert "The factor's CV is 66.7%" in computed("season")[0]["note"]
    tower_run(season)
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


def test_a_boat_survey_is_a_minimum_against_the_goal(season, configure, page_text):
    configure(boat_survey_miles=6, goals="chinook:5200-17000")
    save(season, "boat_section", date="2025-10-27", mile=1, live=3000, dead=100)
    save(season, "boat_section", date="2025-10-28", mile=3, live=900)
    text = page_text("dashboard")
    assert "No verdict on the goal" in text
    assert "4,000" in text
    assert "Not counted: mile 2, 4 to 6." in text


def test_pages_and_charts_with_next_to_no_data_explain_themselves(season, page_text, chart_svg):
    assert "No surveys of Chinook yet" in page_text("surveys")
    save(season, "survey", site="east", date="2025-08-10", count=0)
    save(season, "boat_section", date="2025-10-27", mile=1, missed=True)
    assert "The index cannot be expanded" in page_text("surveys")
    assert " nan" not in (page_text("surveys") + page_text("dashboard")).lower()
    for name in ("escapement-by-year", "annual-factors", "boat-miles"):
        assert b"<svg" in chart_svg(name)
