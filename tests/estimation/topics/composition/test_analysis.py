import io
from collections import Counter

import pandas as pd
import pytest
from django.core.management import call_command

from estimation.engine import recomputing
from estimation.topics.composition.tables import AGE_SEX, LENGTH_AT_AGE
from fieldforms.models import Season
from tests.support.fieldwork import save
from tests.support.fish import import_fish


def carcasses(**groups):
    """`female_13=2` is two females of age 1.3."""
    return [
        {"date": "2025-08-01", "species": "chinook", "sex": sex, "age": age, "length": 800}
        for name, count in groups.items()
        for sex, age in [name.split("_")] * count
    ]


def by_group(rows):
    return {(row["sex"], row["age"]): row for row in rows}


def test_with_no_abundance_there_are_proportions_alone(season, tmp_path, computed):
    import_fish(tmp_path, sample=carcasses(female_13=3, male_13=1, male_=4))
    rows = by_group(computed("age-sex"))
    assert (rows["female", "all"]["proportion"], rows["female", "1.3"]["proportion"]) == (
        3 / 8,
        0.75,
    )
    assert {row["abundance"] for row in rows.values()} == {None}
    assert [(row["fecundity"], row["eggs"]) for row in computed("eggs")] == [(8060, None)] * 2


def test_the_carcass_correction_carries_into_ages_and_eggs(
    season, tmp_path, count_day, configure, computed
):
    count_day("2025-07-01", [10] * 24)
    configure(sex_correction=0.708, sex_correction_variance=0.018)
    import_fish(tmp_path, sample=carcasses(female_13=10, female_14=30, male_13=45, male_=15))
    rows = by_group(computed("age-sex"))
    females = 0.4 * 0.708 * 720
    assert rows["female", "all"]["abundance"] == pytest.approx(females)
    assert rows["male", "all"]["abundance"] == pytest.approx(720 - females)
    assert rows["female", "1.4"]["abundance"] == pytest.approx(0.75 * females)
    for column in ("abundance", "abundance_se"):
        assert rows["all", "1.4"][column] == pytest.approx(rows["female", "1.4"][column], rel=0.01)
    assert computed("eggs")[-1]["eggs"] == pytest.approx(females * 8060)
    assert computed("length-classes")[0]["abundance"] == pytest.approx(females)
    eggs = computed("eggs")[-1]
    assert eggs["eggs_se"] / eggs["eggs"] > eggs["females_se"] / eggs["females"]


def test_the_objective_is_missed_where_the_sexes_are_vague_though_the_ages_are_not(
    tmp_path, configure, computed
):
    def objective():
        return next(row for row in computed("objectives") if row["objective"] == "composition")

    import_fish(tmp_path, sample=carcasses(female_13=150, male_13=150))
    assert objective()["met"]
    configure(sex_correction=0.708, sex_correction_variance=0.018)
    se = by_group(computed("age-sex"))["female", "all"]["proportion_se"]
    assert (objective()["achieved"], objective()["met"]) == (pytest.approx(1.96 * se, 1e-4), False)


def test_numbers_scaled_to_a_minimum_are_marked_and_meet_no_objective(
    tmp_path, count_day, computed, page_text
):
    for date in ("2025-07-01", "2025-07-20"):
        count_day(date, [10] * 24)
    import_fish(tmp_path, sample=carcasses(female_13=3, male_13=3))
    for table in ("age-sex", "brood-years", "length-classes", "size-classes", "eggs"):
        assert {(row["trust"], bool(row["trust_reason"])) for row in computed(table)} == {
            ("minimum", True)
        }
    for page in ("composition", "eggs"):
        assert "the numbers scaled to it are minimums too" in page_text(page)
    (passage,) = [row for row in computed("objectives") if row["objective"] == "passage"]
    assert passage["met"] is False
    assert "meets no objective" in passage["note"]


def test_tributaries_with_different_ages_fail_the_pooling_test(season, tmp_path, computed):
    young, old = carcasses(male_12=30, male_13=10), carcasses(male_12=10, male_13=30)
    rows = [f | {"section": "clear"} for f in young] + [f | {"section": "lake"} for f in old]
    import_fish(tmp_path, sample=rows)
    (test,) = computed("pooling-tests")
    assert (test["statistic"], test["df"], test["rejected"]) == (pytest.approx(20), 1, True)
    assert [row["proportion"] for row in computed("age-by-site")] == [0.75, 0.25, 0.25, 0.75]


@pytest.mark.one_stack
def test_every_year_at_eagle_agrees_with_a_direct_tabulation(db, shared_data):
    path = shared_data / "asl" / "aslEagle.csv"
    options = ("--station", "eagle", "--create", "--event", "sample")
    call_command("import", "fish", *options, str(path), stderr=io.StringIO())
    table = pd.read_csv(path, dtype={"totalAge": str})
    table["sex"] = table["sexID"].map({1: "male", 2: "female"})
    assert Season.objects.count() == table["sampleYear"].nunique()
    for year, fish in table.groupby("sampleYear"):
        results = recomputing.recompute(Season.objects.get(year=year).pk)
        aged = fish[fish["totalAge"].str.fullmatch(r"\d\.\d", na=False)].dropna(subset="sex")
        expected = Counter(zip(aged["sex"], aged["totalAge"], strict=True))
        rows = by_group(results.rows(AGE_SEX))
        found = {key: row["proportion"] for key, row in rows.items() if "all" not in key}
        assert found == pytest.approx({key: count / len(aged) for key, count in expected.items()})
        assert rows["female", "all"]["fish"] == (fish["sex"] == "female").sum()
        lengths = by_group(results.rows(LENGTH_AT_AGE))
        for key, mean in aged.groupby(["sex", "totalAge"])["length"].mean().dropna().items():
            assert lengths[key]["mean"] == pytest.approx(mean)


@pytest.mark.usefixtures("field_sites")
def test_fish_with_only_a_year_a_total_age_or_a_batch_mark_are_kept(
    season, configure, computed, page_text
):
    configure(darroch_strata="period", composition_sample="both")
    undated = {"undated": True, "sex": "female", "length": 800}
    save(season, "fish", event="marking", batch_mark="A", age_years=5, **undated)
    save(season, "fish", event="recovery", batch_mark="A", age_years=5, **undated)
    save(season, "fish", event="recovery", age_years=4, **undated)
    save(season, "fish", event="recovery", date="2025-07-01", age="1.3")
    save(season, "net_set", date="2025-07-01", start_time="09:00", catch={"chinook": 1})
    ages = [
        (r["age"], r["fish"], r["brood_year"]) for r in computed("age-sex") if r["sex"] == "all"
    ]
    assert ages == [("4", 1, 2021), ("5", 2, 2020)]
    assert (computed("mark-recapture")[0]["recaptured"], computed("objectives")[0]["achieved"]) == (
        1,
        3,
    )
    assert "total ages in years" in page_text("composition")
    assert "secondary mark and no tag" not in page_text("mark-recapture")
