"""Real files of other projects, through `import auto`, against sums made with the csv module."""

import csv
from collections import Counter

import pytest
from django.core.management import CommandError

from fieldforms.models.asl import Fish
from fieldforms.models.counts import TowerCount
from fieldforms.models.past_years import PastYear
from fieldforms.models.surveys import Survey

pytestmark = pytest.mark.one_stack
SEXES = {"F": "female", "M": "male"}


@pytest.fixture
def real(shared_data):
    def real(name):
        with (shared_data / name).open(encoding="utf-8-sig") as file:
            return shared_data / name, list(csv.DictReader(file))

    return real


def test_the_pike_give_chapmans_estimate(upriver, exported, real):
    path, _ = real("other-projects/pike_capture_histories.csv")
    said = upriver("import auto --create --year 2005 --species pike", path)
    assert "Lengths not read" in said
    rows = exported("mark-recapture", 2005)
    (row,) = (r for r in rows if (r["estimator"], r["size_class"]) == ("chapman", "all"))
    assert (row["marked"], row["examined"], row["recaptured"]) == ("6822", "1140", "157")
    assert round(float(row["estimate"])) == 49_271


def test_fish_with_years_and_total_ages(upriver, real):
    path, rows = real("other-projects/grande_ronde_carcasses.csv")
    upriver("import auto --create --species chinook --where population=MIN", path)
    fields = ("season__year", "date", "sex", "length", "age_years")
    assert Counter(Fish.objects.values_list(*fields)) == Counter(
        (
            int(row["year"]),
            None,
            SEXES.get(row["sex"], "unknown"),
            None if row["fork_length"] in ("NA", "-999") else int(row["fork_length"]),
            None if row["age_best"] == "NA" else int(row["age_best"]),
        )
        for row in rows
        if row["population"] == "MIN"
    )


def test_fish_with_neither_dates_nor_years(upriver, real):
    path, rows = real("other-projects/sockeye_asl.csv")
    with pytest.raises(CommandError, match="Name its season with --year"):
        upriver("import auto --create", path)
    assert "length_me_afin" in upriver("import auto --create --year 2019", path)
    stored = Fish.objects.filter(length_type="mef").values_list("length", "age")
    assert Counter(stored) == Counter(
        (int(row["length_me_fork"]), None if row["age"].startswith("E") else row["age"])
        for row in rows
    )


def test_hourly_tower_counts(upriver, real):
    path, rows = real("other-projects/gulkana_tower_2015.csv")
    assert "period_minutes" in upriver("import auto --create", path)
    stored = Counter()
    for count in TowerCount.objects.all():
        stored.update(count.net)
    assert stored == {
        "chinook": sum(int(row["chin"]) for row in rows),
        "sockeye": sum(int(row["sock"]) for row in rows),
    }
    assert TowerCount.objects.filter(clarity=5).count() == 8


@pytest.mark.parametrize("river", ["Auke Creek", "Berners River", "Chilkat River"])
def test_annual_escapements_of_one_river(upriver, real, river):
    path, rows = real("other-projects/coho_annual_escapements.csv")
    with pytest.raises(CommandError, match="--where 'River="):
        upriver("import auto --create", path)
    upriver(f"import auto --create --where 'River={river}'", path)
    own = [row for row in rows if row["River"] == river and row["Escapement_Count"] != "NA"]
    stored = PastYear.objects.values_list("year", "index_count", "escapement")
    assert {year: index or escapement for year, index, escapement in stored} == {
        int(row["Year"]): int(row["Escapement_Count"]) for row in own
    }
    surveyed = {int(row["Year"]) for row in own if row["Count_Type"].startswith("Survey")}
    assert {year for year, _, escapement in stored if escapement is None} == surveyed


def test_aerial_surveys_and_a_weirs_total(upriver, real):
    path, rows = real("area-under-curve/pink_aerial_1991.csv")
    upriver("import auto --create", path)
    assert Counter(Survey.objects.values_list("site__name", "live")) == Counter(
        (row["Stream"], int(row["Live"])) for row in rows
    )
    path, rows = real("area-under-curve/results_1991.csv")
    upriver("import auto --species pink --value year=1991 --where stream=Irish", path)
    (irish,) = (row for row in rows if row["stream"] == "Irish")
    assert PastYear.objects.get().escapement == int(irish["weir_count"])
