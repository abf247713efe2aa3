"""The invented files that were once misread or refused, with their right values."""

import pytest
from django.core.management import CommandError

from fieldforms.models import Flag, Season
from fieldforms.models.asl import Fish
from fieldforms.models.surveys import Survey

pytestmark = pytest.mark.one_stack


@pytest.fixture
def case(shared_data):
    return lambda name: shared_data.parent / "cases" / "imports" / f"{name}.csv"


def chapman(rows):
    (row,) = (r for r in rows if (r["estimator"], r["size_class"]) == ("chapman", "all"))
    return [int(row[name]) for name in ("marked", "examined", "recaptured")], float(row["estimate"])


def test_one_crews_fish_are_not_taken_for_anothers(upriver, case):
    for name in ("3-crew-a", "3-crew-b"):
        upriver("import fish --event recovery --create", case(name))
    assert Fish.objects.count() == 10
    for name in ("3-crew-b", "3-crew-a"):
        assert "Rows taken as already stored (5)" in upriver(
            "import fish --event recovery", case(name)
        )
    assert Fish.objects.count() == 10


def test_a_new_season_takes_the_files_species_and_length_type(upriver, case):
    upriver("import auto --create", case("4-fork-length"))
    assert Season.objects.get().protocol == {"species": ["coho"], "length_type": "fork"}
    assert Fish.objects.filter(length_type="fork", length__isnull=False).count() == 10


@pytest.mark.parametrize("year", ["--year 2023", ""])
def test_a_run_past_new_year_is_one_season(upriver, exported, case, year):
    upriver(f"import fish --create {year}", case("5-new-year"))
    assert chapman(exported("mark-recapture", 2023)) == ([4, 6, 3], pytest.approx(7.75))
    assert Season.objects.count() == 1
    assert not Flag.objects.exists()


def test_hourly_counts_under_short_names_are_estimated(upriver, exported, case):
    upriver("import tower-counts --create", case("6-hourly-counts"))
    totals = {row["species"]: float(row["estimate"]) for row in exported("season", 2024)}
    assert totals == {"chinook": 84, "sockeye": 936}


def test_a_tag_with_a_thousands_mark_is_recaptured(upriver, exported, case):
    upriver("import auto --create", case("7-tag-thousands"))
    assert chapman(exported("mark-recapture", 2024)) == ([3, 3, 2], pytest.approx(13 / 3))


def test_a_file_of_one_species_is_told_which(upriver, case):
    with pytest.raises(CommandError, match="name it with --species"):
        upriver("import auto --create", case("9-one-species"))
    upriver("import auto --create --species king", case("9-one-species"))
    assert Fish.objects.filter(species="chinook").count() == 5


def test_filled_down_rows_and_a_footnote_are_skipped_and_listed(upriver, case):
    said = upriver("import fish --create", case("10-filled-down"))
    lengths = Fish.objects.order_by("entry_order").values_list("length", flat=True)
    assert list(lengths) == [655, None, 812, 730]
    assert "only filled-down values (3)" in said
    assert "footnotes (1)" in said


def test_a_stream_is_a_surveys_site(upriver, case):
    assert "read as Spawning surveys" in upriver("import auto --create", case("11-auc"))
    counts = Survey.objects.filter(site__name="Alder Creek", species="sockeye").order_by("date")
    assert [survey.live for survey in counts] == [0, 200, 600, 300, 0]
