"""Objectives, and the conditions that call for an experiment."""

import pytest

from estimation.engine import recomputing
from fieldforms.models.past_series import SeriesKind
from fieldforms.services.past_series import Key, store_series
from tests.support.fieldwork import save

pytestmark = pytest.mark.usefixtures("field_sites")


def test_objectives_show_progress_toward_the_plans_sample_sizes(
    season, configure, computed, page_text
):
    configure(expected_run=7000)
    save(season, "fish", date="2025-07-01", event="marking", tag="1", age="1.3")
    save(season, "fish", date="2025-08-01", event="recovery", tag="1")
    save(season, "fish", date="2025-08-01", event="recovery", fin_clip_type="LV", age="1.3")
    rows = {row["objective"]: (row["target"], row["achieved"]) for row in computed("objectives")}
    assert (rows["scales"], rows["marked"], rows["examined"]) == ((416, 1), (636, 1), (636, 2))
    assert rows["mark_recapture"] == (0.25, None)
    assert "of 416" in page_text("dashboard")


def test_missed_peak_days_call_for_an_experiment_only_with_a_reason(
    season, count_day, computed, page_text
):
    count_day("2025-07-05", [1] * 24)
    save(season, "past_year", year=2024, escapement=4000)
    assert [row["met"] for row in computed("experiment-conditions")] == [True, None, False, None]
    assert "Too little is known" in page_text("planning")
    save(season, "past_year", year=2020, escapement=13_390)
    assert "20 days missed. <strong>The conditions call for" in page_text("dashboard")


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


def test_the_page_with_next_to_no_data_shows_no_false_number(season, page_text):
    page_text("planning")
    save(season, "fish", date="2025-07-01", adipose_clip=True, age="1.3")
    assert " nan" not in page_text("planning").lower()


def test_a_total_that_is_marked_is_no_estimate_of_its_year(
    season, earlier, count_day, computed, page_text
):
    count_day("2025-07-05", [1] * 24)
    for event in ("marking", "recovery"):
        save(earlier, "fish", date="2024-07-01", event=event, tag="1")
    recomputing.recompute(earlier.pk)
    conditions = {row["condition"]: row["met"] for row in computed("experiment-conditions")}
    assert conditions["years_without"] is True
    save(season, "past_year", year=2023, escapement=4000)
    assert "Even so, the count is a minimum or unreliable" in page_text("planning")
