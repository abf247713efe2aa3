"""Marked surveys and marked escapements, from records to the season's total."""

import datetime

import pytest

from estimation.engine import recomputing
from estimation.topics.surveys.report import survey_summary, write_surveys
from estimation.web.documents.blocks import Document, Grid
from estimation.web.documents.subject import Subject
from fieldforms.services import stations
from tests.support.fieldwork import save

pytestmark = pytest.mark.one_stack


@pytest.fixture(autouse=True)
def main(station):
    stations.create_site(station=station, code="main", kind="tributary")


def survey(season, day, count, **values):
    save(season, "survey", site="main", date=f"{season.year}-{day}", count=count, **values)


def past_years(season):
    for year, count, fish in ((2021, 1000, 4000), (2022, 1200, 5040), (2023, 800, 3280)):
        save(season, "past_year", year=year, index_count=count, escapement=fish)


def test_one_early_poor_survey_gives_no_total_and_no_verdict(
    season, configure, computed, page_text
):
    configure(published_factor=3.01, published_factor_se=0.56, goals="chinook:550-1300")
    survey(season, "07-05", 30, percent_counted=10, visibility="poor", rating=1)
    (total,), (year,) = computed("season"), computed("survey-series")
    assert (total["estimate"], year["estimate"], year["expanded"]) == (None, None, None)
    assert total["trust"] == year["trust"] == "unreliable"
    assert "elow the goal" not in page_text("dashboard")
    report = survey_summary(Subject(recomputing.load(season.pk), "chinook"))
    for text in (total["note"], page_text("dashboard"), page_text("surveys"), report):
        assert "was rated 1 of 10 and had poor visibility" in text

    survey(season, "08-20", 439)
    (total,) = computed("season")
    assert (round(total["estimate"]), total["trust"]) == (1321, "sound")


def test_the_usual_peak_is_learned_from_other_seasons_unless_it_is_set(
    season, earlier, configure, computed
):
    survey(earlier, "08-20", 400)
    recomputing.recompute(earlier.pk)
    configure(published_factor=3, published_factor_se=0.5)
    survey(season, "07-05", 30)
    (total,) = computed("season")
    assert (total["estimate"], total["trust"]) == (90, "minimum")
    assert "47 days before the middle of the usual peak" in total["trust_reason"]
    configure(survey_peak_from="07-01", survey_peak_to="07-15")
    assert computed("season")[0]["trust"] == "sound"


def test_a_washed_out_tower_neither_calibrates_nor_is_preferred(season, count_day, computed):
    for day, fish in enumerate((1, 2, 4, 7, 11)):
        count_day(f"2025-07-0{day + 1}", [fish, fish + 1] * 12)
    for day in range(6, 12):
        count_day(datetime.date(2025, 7, day).isoformat(), [0] * 24, clarity=5)
    survey(season, "07-30", 1200)
    past_years(season)
    assert computed("expansion-factor")[0]["factor"] == pytest.approx(4.1)
    year = computed("survey-series")[-1]
    assert (year["source"], year["estimate"]) == ("survey", pytest.approx(4920))
    assert computed("season")[0]["source"] == "survey"


def test_a_poor_index_does_not_calibrate(season, computed):
    past_years(season)
    save(season, "past_year", year=2025, escapement=5000)
    survey(season, "08-20", 100, visibility="poor")
    assert computed("expansion-factor")[0]["years"] == 3
    year = computed("survey-series")[-1]
    assert (year["estimate"], year["trust"], year["index_trust"]) == (5000, "sound", "minimum")
    document = Document("Report", "Alder River", "Preliminary", "")
    write_surveys(document, Subject(recomputing.load(season.pk), "chinook"))
    notes = [block.note for block in document.blocks if isinstance(block, Grid)]
    assert "2025: The only survey of Main, on Aug 20, had poor visibility." in notes


def test_few_years_widen_the_totals_interval_unless_the_plan_is_followed(
    season, configure, computed
):
    past_years(season)
    survey(season, "08-20", 1000)
    (total,) = computed("season")
    # Student's t on two degrees of freedom is 4.30.
    assert (total["upper"] - total["lower"]) / 2 == pytest.approx(4.30 * total["se"], rel=0.01)
    configure(variance_method="plan")
    (plan,) = computed("season")
    assert plan["upper"] == pytest.approx(4100 + 1.96 * total["se"], abs=0.1)
    assert "variance is the plan's" in plan["note"]
    configure(
        published_factor=4.1, published_factor_se=total["se"] / 1000, published_factor_years=3
    )
    assert computed("season")[0]["upper"] == pytest.approx(total["upper"])


def test_a_count_of_large_fish_is_not_expanded_as_all_sizes(season, configure, computed):
    configure(published_factor=3.01, published_factor_se=0.56)
    survey(season, "08-20", 439)
    for length in [800] * 7 + [550] * 3:
        save(season, "fish", date="2025-08-20", event="sample", length=length, age="1.3")

    def by_size():
        return {row["size_class"]: round(row["abundance"]) for row in computed("size-classes")}

    assert (by_size()["large"], by_size()["all"]) == (1321, 1888)
    configure(large_fish_species="none")
    assert by_size() == {"large": 925, "medium": 396}


def test_a_boat_survey_says_what_it_missed(season, configure, computed):
    configure(boat_survey_miles=3, survey_peak_from="10-20", survey_peak_to="11-05")
    save(season, "boat_section", date="2025-09-20", mile=1, live=300, visibility="poor")
    save(season, "boat_section", date="2025-09-20", mile=2, live=90)
    reason = computed("season")[0]["trust_reason"]
    assert reason == computed("survey-series")[0]["trust_reason"]
    assert all(part in reason for part in ("1 of 3 miles", "poor in 1 of the 2", "38 days before"))
